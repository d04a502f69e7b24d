"""The default colours, as plain text, so that widgets share them without loading matplotlib."""

# Six of Okabe and Ito's colours, then four of Paul Tol's: both sets were made for colour-blind readers.
PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#332288",
    "#882255",
    "#999933",
    "#44AA99",
)

# Strips are areas, so they can be darker and paler than any line, and are never taken for a cluster.
STRIP_PALETTE = (
    "#5E4B8B",
    "#EEDD88",
    "#8C6D46",
    "#BBCC33",
    "#FFAABB",
    "#1F4E4A",
    "#99DDFF",
    "#B2182B",
    "#C2A5CF",
    "#222222",
)

INK = "#262A30"  # text
BRANCH = "#4A5058"  # branches without a colour of their own
MUTED = "#6B727C"  # axes and notes
LINK = "#9AA1AA"  # links without a colour of their own
FAINT = "#D5D9DE"  # guide lines and missing values
