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
    """Make the PettingZoo form of the environment, which has an agent for each subregion.

    Args:
        *arguments: A scenario file, or one dict of all the keywords, as RLlib passes them.
        **parameters: The keywords of `PecoParallelEnv`: `peer`, `reward`, `render_mode`, `slots`,
            and the scenario's parameters, as `peco_bridge.run` takes them.

    Returns:
        A `PecoParallelEnv`.

    Examples:
        Here each agent wakes all of its living nodes.

        >>> from peco_bridge.learn import Column, parallel_env
        >>> env = parallel_env(peer="mock", nodes=200, subregions="2x1")
        >>> tables, infos = env.reset(seed=3)
        >>> actions = {agent: table[:, Column.ALIVE] for agent, table in tables.items()}
        >>> tables, rewards, terminated, truncated, infos = env.step(actions)
        >>> rewards
        {'subregion_0': 1.0, 'subregion_1': 1.0}
        >>> env.close()
    """
    from peco_bridge.learn.parallel import PecoParallelEnv

    return PecoParallelEnv(*arguments, **parameters)
