import random
import shutil
from collections import Counter

import pytest

from benchmarks.damaged_files import damaged
from benchmarks.saved_forms import random_case
from evaluators.errors import InfeasibleError, InputError
from studies.checking.files import check_file

CASES = 300


@pytest.mark.usefixtures("recwarn")  # `check_file` shows its warnings past any filter
def test_a_damaged_file_is_read_or_refused_with_the_name_of_a_file(examples, tmp_path):
    folder = shutil.copytree(examples, tmp_path / "files")
    samples = sorted(path for path in examples.iterdir() if path.is_file())
    outcomes = Counter()
    for seed in range(CASES):
        rng = random.Random(seed)
        sample = random_case(seed, tmp_path)[1] if seed % 2 else rng.choice(samples)
        path = folder / f"damaged{sample.suffix}"
        path.write_bytes(damaged(sample.read_bytes(), rng))
        try:
            outcomes[check_file(path).kind] += 1
        except (InputError, InfeasibleError) as error:
            outcomes["refused"] += 1
            assert str(error).startswith(str(folder)), seed
    assert min(outcomes["check"], outcomes["refused"]) > CASES / 10
