"""Time the library beside its peers, and print a table."""

import platform
import timeit

import numpy as np

import qrmlib as qrm


def seconds(job):
    return min(timeit.repeat(job, number=1, repeat=7))


def main():
    losses = np.random.default_rng(0).standard_t(4, 10**7)
    sorting = seconds(lambda: np.sort(losses))
    print(
        f"{platform.machine()}, Python {platform.python_version()}, numpy "
        f"{np.__version__}"
    )
    print(f"np.sort of 10^7 losses: {1000 * sorting:.0f} ms")
    for measure in (qrm.value_at_risk, qrm.expected_shortfall):
        for level in (0.99, 0.5):
            time = seconds(lambda f=measure, a=level: f(losses, a))
            print(
                f"{measure.__name__} at {level}: {1000 * time:.0f} ms, "
                f"{sorting / time:.1f} times as fast"
            )


if __name__ == "__main__":
    main()
