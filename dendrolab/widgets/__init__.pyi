from .angle.widget import AngleExplorer as AngleExplorer
from .builder.widget import TreeBuilder as TreeBuilder
from .editor.looks import saved_look as saved_look
from .editor.widget import TanglegramEditor as TanglegramEditor
from .explorer.widget import ConsensusExplorer as ConsensusExplorer
from .lesson.checking import check_answer as check_answer
from .lesson.sheet import Exercises as Exercises
from .method_comparison.widget import MethodComparison as MethodComparison
