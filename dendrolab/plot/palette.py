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

INK = "#262A30"  # text
BRANCH = "#4A5058"  # branches without a colour of their own
MUTED = "#6B727C"  # axes and notes
LINK = "#9AA1AA"  # links without a colour of their own
FAINT = "#D5D9DE"  # guide lines and missing values
