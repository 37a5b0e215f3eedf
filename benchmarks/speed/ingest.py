"""Loading a large CSV file

A synthetic hindcast of 58,585 three-hourly rows × 150 series, to two decimals, is read with every
detection and check, and each column is compressed as the store does. The baseline is
`pyarrow.csv.read_csv` followed by the same compression. Both are CPU times on one thread. Memory is
the rise in peak resident size of a fresh process while it reads the file.
"""

import multiprocessing
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
from pyarrow import csv
from scipy.signal import lfilter

from benchmarks.harness import Measured, cpu_seconds, duration
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.read import Upload, read_files
from stormtail_service.store.codec import pack_column

ROWS, COLUMNS = 58_585, 150


def write_hindcast(path, repeats):
    noise = np.random.default_rng(0).standard_normal((COLUMNS, ROWS))
    waves = np.exp(0.7 + lfilter([0.16], [1, -0.95], noise)).round(2)
    names = ["time", *(f"s{site:03}" for site in range(COLUMNS))]
    texts = [pa.array(series).cast(pa.string()) for series in waves]
    with path.open("wb") as file:
        file.write(",".join(names).encode() + b"\n")
        for repeat in range(repeats):
            hours = 3 * (repeat * ROWS + np.arange(ROWS))
            times = pa.array(np.datetime64("1900-01-01", "s") + 3600 * hours)
            options = csv.WriteOptions(include_header=False, quoting_style="none")
            csv.write_csv(pa.table([times, *texts], names), file, options)


def read(path):
    return read_files([Upload(path)], None, ReadOptions(), ReadLimits())


def ours(path):
    table = read(path)
    return [pack_column(values) for values in (table.time, *(c.values for c in table.columns))]


def baseline(path):
    return [pack_column(column.to_numpy()) for column in csv.read_csv(path).columns]


def memory_and_time(path):
    """Run in a fresh process: the bytes and CPU seconds that reading the file takes."""
    pa.array(["warm"])
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch():
        # The system's own figure for the peak starts from that of the parent process.
        while not done.wait(0.005):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch).start()
    start = time.process_time()
    read(path)
    done.set()
    return max(sizes) - sizes[0], time.process_time() - start


def run():
    threads = pa.cpu_count()
    pa.set_cpu_count(1)
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        write_hindcast(small, 1)
        assert ours(small)[1:] == baseline(small)[1:]
        mine, theirs = (cpu_seconds(lambda f=f: f(small), repeats=3) for f in (ours, baseline))
        pa.set_cpu_count(threads)
        yield Measured(
            f"Load a CSV file of {ROWS:,} × {COLUMNS} ({small.stat().st_size / 1e6:.0f} MB)",
            f"{duration(mine)} against {duration(theirs)} for pyarrow: {mine / theirs:.2f} times",
            "≤ 1.2 times",
            mine <= 1.2 * theirs,
        )
        write_hindcast(large, 10)
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
            (bytes_1, time_1), (bytes_10, time_10) = pool.map(memory_and_time, [small, large])
    yield Measured(
        "Memory to read it, and at ten times the rows",
        f"{bytes_1 / 1e6:,.0f} MB and {bytes_10 / 1e6:,.0f} MB: {bytes_10 / bytes_1:.1f} times",
        "≤ 10 times",
        bytes_10 <= 10 * bytes_1,
    )
    yield Measured(
        "Time to read it, and at ten times the rows",
        f"{duration(time_1)} and {duration(time_10)}: {time_10 / time_1:.1f} times",
    )
