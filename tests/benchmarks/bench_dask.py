"""The client's peak memory in a 5,000-run campaign of tiny runs, on a local Dask cluster."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import LocalCluster

RUNS = 5000

if __name__ == "__main__":
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
        TemporaryDirectory() as folder,
    ):
        command = [sys.executable, "-m", "peco_bridge", "campaign", "paper", "--peer=mock"]
        command += ["--protocol=gaf", "--nodes=20", "--periods=1", f"--networks={RUNS}", "--json"]
        command += [f"--out={Path(folder)}", f"--dask={cluster.scheduler_address}", *sys.argv[1:]]
        started = time.monotonic()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as client:
            finished = json.load(client.stdout)["finished"]
            usage = os.wait4(client.pid, 0)[2]
    wall_s, cpu_s = time.monotonic() - started, usage.ru_utime + usage.ru_stime
    print(f"{finished} runs in {wall_s:.0f} s; the client took {cpu_s:.0f} s of CPU")
    print(f"and at most {usage.ru_maxrss / 1024:.0f} MiB")
