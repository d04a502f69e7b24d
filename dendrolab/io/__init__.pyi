from .labels import read_labels as read_labels
from .links import read_links as read_links
from .tables import read_table as read_table
from .trees import KINDS as KINDS
from .trees import Source as Source
from .trees import read_sources as read_sources
from .trees import read_tree as read_tree
from .trees import read_trees as read_trees
