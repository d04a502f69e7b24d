from .angle import AngleExplorer as AngleExplorer
from .editor import TanglegramEditor as TanglegramEditor
from .explorer import ConsensusExplorer as ConsensusExplorer
from .methods import MethodComparison as MethodComparison
