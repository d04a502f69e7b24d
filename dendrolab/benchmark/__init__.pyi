from .grid import run_grid as run_grid
from .pairs import Pair as Pair
from .pairs import sample_pairs as sample_pairs
from .peers import PEERS as PEERS
from .peers import peer_versions as peer_versions
from .sources import load_table as load_table
from .summaries import summarize as summarize
from .summaries import time_slopes as time_slopes
