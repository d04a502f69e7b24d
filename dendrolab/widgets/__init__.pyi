from .angle import AngleExplorer as AngleExplorer
from .builder import TreeBuilder as TreeBuilder
from .editor import TanglegramEditor as TanglegramEditor
from .exercises import check_answer as check_answer
from .explorer import ConsensusExplorer as ConsensusExplorer
from .lesson import Exercises as Exercises
from .looks import saved_look as saved_look
from .method_comparison import MethodComparison as MethodComparison
