"""Where a batch runs. main.py chooses one of the two kinds, and nothing else asks which it is."""

from typing import Any, Dict, Iterator, List, Optional

from .cgroup import Cgroup
from .measuring import PARTIAL, Figures
from .plan import Plan, Run
from .results import Result
from .signals import Listener, Mailbox


class History:
    """The earlier starts of a run."""

    def __init__(self) -> None:
        # The figures of each; None where it was killed before it could tell.
        self.figures: List[Optional[Any]] = []
        # How many of them ended at a checkpoint, and so count against `restarts`.
        self.checkpoints = 0


class Site:
    # Whether programs stay in the runner's process group, and are signalled, suspended and ended with it.
    shares_fate: bool
    cancel_poll_seconds: float
    workers: int

    def __init__(self, plan: Plan, mailbox: Mailbox) -> None:
        self.plan, self.mailbox = plan, mailbox
        self.cgroup: Optional[Cgroup] = None
        # For every program's environment, unless it is set there, and for every result's notes.
        self.variables: Dict[bytes, bytes] = {}
        self.notes: Dict[str, Any] = {}

    def claim(self) -> bool:
        """Whether the batch is to run. This and the next three are the leader's; the rest are a worker's."""
        raise NotImplementedError

    def keep_setup_output(self, output: bytes) -> None:
        raise NotImplementedError

    def lead(self) -> None:
        """Called once the workers have started."""
        raise NotImplementedError

    def close(self, orderly: bool) -> None:
        """Called once they have ended."""
        raise NotImplementedError

    def runs(self, listener: Listener) -> Iterator[Run]:
        """The runs to try. Each is dealt with when the next is asked for."""
        raise NotImplementedError

    def take(self, run: Run) -> Optional[History]:
        """None if another runner has the run."""
        raise NotImplementedError

    def began(self, run: Run) -> None:
        raise NotImplementedError

    def paused(self, run: Run, figures: Figures, at_checkpoint: bool) -> None:
        """A start has ended, and the run has not."""
        raise NotImplementedError

    def ended(self, run: Run, result: Optional[Result]) -> None:
        """A run that was taken has its result file; with None, it turned out to be another's."""
        raise NotImplementedError

    def retire(self, listener: Listener) -> None:
        """The worker has nothing more to do."""

    def seconds_left(self) -> float:
        return float("inf")

    def extended(self, limit: float, grace: float) -> float:
        """A run's time limit, with what somebody has added since it was launched."""
        return limit

    def make_time_for(self, run: Run, listener: Listener) -> Optional[str]:
        """Sees to it that the run can start again, which may end this runner. Returns why it cannot."""
        return None

    def add_steps(self, figures: Figures) -> None:
        """Accounts for what the run started with srun."""
        figures.mark_partial(PARTIAL)
