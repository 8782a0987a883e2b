"""Learn a scheduler in Gymnasium or PettingZoo. docs/how-to/learning.md describes this API."""

from typing import TYPE_CHECKING, Any

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "peco_bridge.learn needs the extra: pip install '.[learn]' in the checkout",
        name=error.name,
    ) from error

from peco_bridge.learn.central import PecoCoverageEnv
from peco_bridge.learn.observation import Column
from peco_bridge.learn.plug_in import as_scheduler

if TYPE_CHECKING:
    from peco_bridge.learn.parallel import PecoParallelEnv

__all__ = ["Column", "PecoCoverageEnv", "as_scheduler", "parallel_env"]

gymnasium.register("PecoCoverage-v0", entry_point="peco_bridge.learn.central:PecoCoverageEnv")


def parallel_env(*arguments: Any, **parameters: Any) -> "PecoParallelEnv":
    """The PettingZoo form, with an agent for each subregion. See `PecoParallelEnv`."""
    from peco_bridge.learn.parallel import PecoParallelEnv

    return PecoParallelEnv(*arguments, **parameters)
