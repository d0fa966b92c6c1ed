import json
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from evaluators.reliability.fault_trees.figures import tree_figures
from evaluators.reliability.fault_trees.structure import structure_of
from evaluators.reliability.fault_trees.tree import Event, FaultTree, Gate


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on addresses")
def test_a_tree_is_solved_under_a_memory_cap_of_2_gb(tmp_path):
    # The vote needs a manager of its own, and the limit on nodes is far more than the cap holds.
    names = [f"e{at}" for at in range(400)]
    lines = ["format = 1", "kind = 'fault_tree'", f"gates.top = {{ at_least = 200, of = {names} }}"]
    lines += [f"events.{name}.probability = 0.5" for name in names]
    (tmp_path / "vote.toml").write_text("\n".join(lines), encoding="utf-8")
    command = [sys.executable, "-m", "linewright", "reliability", str(tmp_path / "vote.toml")]
    done = subprocess.run(
        ["sh", "-c", 'ulimit -v 2000000 && exec "$@" --json --max-nodes 1000000000', "-", *command],
        capture_output=True,
        env={name: value for name, value in os.environ.items() if name != "OXIDD_STACK_SIZE"},
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["probability"] == pytest.approx(0.5199346510)


def test_threads_solve_trees_at_once_and_leave_the_stack_size_as_it_was():
    def any_pair_with_the_shared_event(size):
        events = {f"e{at}": Event(1e-4) for at in range(size)} | {"shared": Event(0.5)}
        gates = {f"a{at}": Gate("and", (f"e{at}", "shared")) for at in range(size)}
        tree = FaultTree("top", gates | {"top": Gate("or", tuple(gates))}, events)
        return tree_figures(tree, structure_of(tree)).probability

    sizes = [size + more for more in range(4) for size in (5, 40, 1100)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(any_pair_with_the_shared_event, sizes))
    assert found == pytest.approx([0.5 * (1 - (1 - 1e-4) ** size) for size in sizes])
    assert threading.stack_size() == 0
