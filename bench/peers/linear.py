"""The quickest peer that comes near a held-out loss. Arguments: TASK MODE FILES LAMBDA choose|time LOSS

`choose` tries each solver at ever tighter tolerances and prints the finalists. It counts processor time on
one thread, which other work on the machine does not disturb, and keeps its trials in a file.
`time` then runs the finalists by the clock, on every core, and prints the quickest.
"""

import json
import os
import pickle
import resource
import signal
import statistics
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np
from joblib import parallel_config
from linear_solvers import Predict, Problem, Solver, solvers_for
from scipy import sparse
from threadpoolctl import threadpool_limits

# The most processor seconds for a trial. Shared among the cores, they are the cap by the clock.
CAP = 30
# Every solver gets a short time before any gets a long one.
CAPS = [1, 5, CAP]
CORES = len(os.sched_getaffinity(0))
# A solver that takes this many times as long as the best on one thread may still win on several.
FINALIST_FACTOR = 2
MAX_FINALISTS = 3
SHORT_TRIAL = 0.6

warnings.simplefilter("ignore")
task, mode, path, penalty, action, our_loss = sys.argv[1:]
with open(f"{path}.pickle", "rb") as file:
    X, y, test, test_y = pickle.load(file)
if task in ("logistic", "svm"):
    classes = np.unique(y)
    y, test_y = np.searchsorted(classes, y), np.searchsorted(classes, test_y)
if sparse.issparse(X):
    X.indices, X.indptr = X.indices.astype(np.int32), X.indptr.astype(np.int32)
problem = Problem(task, path, X, y, float(penalty), threads=1)
solvers = solvers_for(problem, mode)


def loss_of(predict: Predict) -> float:
    predicted = predict(test)
    if task == "logistic":
        return float(-np.mean(np.log(predicted[np.arange(len(test_y)), test_y].astype(float) + 1e-300)))
    return float(np.mean(predicted != test_y if task == "svm" else (predicted - test_y) ** 2))


def near(loss: float) -> float:
    return loss + 0.002 if task == "svm" else loss * 1.01


def in_child(work: Callable[[], dict]) -> dict | None:
    """None if a cap stopped the work. Any other failure ends this program."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        os.write(writer, json.dumps(work()).encode())
        os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        answer = pipe.read()
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status not in (0, -signal.SIGPROF, -signal.SIGALRM):
        sys.exit(f"a peer failed with status {status}")
    return json.loads(answer) if answer else None


def processor_seconds() -> float:
    commands = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + commands.ru_utime + commands.ru_stime


def run_trial(solver: Solver, tolerance: float, cap: float) -> dict:
    def once() -> dict:
        start = processor_seconds()
        signal.setitimer(signal.ITIMER_PROF, cap)
        predict = solver.fit(tolerance, cap) if solver.words else solver.fit(tolerance)
        signal.setitimer(signal.ITIMER_PROF, 0)
        return {"seconds": processor_seconds() - start, "loss": predict and loss_of(predict)}

    def work() -> dict:
        threadpool_limits(1)
        solver.prepare()
        first = once()
        # A first fit may cost a tenth of a second more than later ones, which would hide a quick solver.
        return once() if first["seconds"] < SHORT_TRIAL and not solver.words else first

    return in_child(work) or {"seconds": cap, "loss": None}


trials_path = f"{path}.{task}-{mode}-{penalty}.json"
trials: dict[str, dict] = {}
if os.path.exists(trials_path):
    with open(trials_path) as file:
        trials = json.load(file)


def trial(name: str, tolerance: float, cap: float) -> dict:
    key = f"{name} {tolerance}"
    if key not in trials or (trials[key]["loss"] is None and trials[key]["seconds"] < 0.9 * cap):
        trials[key] = run_trial(solvers[name], tolerance, cap)
        with open(trials_path, "w") as file:
            json.dump(trials, file, indent=1)
    return trials[key] | {"solver": name, "tolerance": tolerance}


def ladder(name: str, goal: float, cap: float) -> list[dict]:
    """Trials until one meets the goal or the cap, or the loss has settled."""
    tried: list[dict] = []
    for tolerance in solvers[name].tolerances:
        tried.append(last := trial(name, tolerance, cap))
        if last["loss"] is None or last["loss"] <= goal:
            break
        losses = list(dict.fromkeys(t["loss"] for t in tried))
        if len(losses) > 2 and losses[-1] > 0.998 * losses[-3]:
            break
    return tried


def reaching(goal: float, cap: float) -> list[dict]:
    """Each solver's first trial that meets the goal, unless it is far slower than another's."""
    reached = []
    for name in solvers:
        last = ladder(name, goal, cap)[-1]
        if last["loss"] is not None and last["loss"] <= goal:
            reached.append(last)
            cap = min(cap, FINALIST_FACTOR * last["seconds"] + 0.05)
    return sorted(reached, key=lambda t: t["seconds"])


def choose() -> list[dict]:
    """If the first solver settles short of our model, the goal is the best that any has given."""
    first, *_ = solvers
    for cap in CAPS:
        goal = near(float(our_loss))
        reached = reaching(goal, cap)
        last = ladder(first, goal, cap)[-1]
        if not reached and last["loss"] is not None:
            goal = near(min(t["loss"] for t in trials.values() if t["loss"] is not None))
            reached = reaching(goal, cap)
        if reached:
            most = FINALIST_FACTOR * reached[0]["seconds"]
            return [t for t in reaching(goal, min(CAP, most)) if t["seconds"] <= most][:MAX_FINALISTS]
    return [last]


def by_the_clock(finalist: dict, cap: float) -> dict:
    """By the rule of `warmSeconds` in measure.mts."""
    solver = solvers[finalist["solver"]]

    def once() -> tuple[float, Predict]:
        start = time.perf_counter()
        predict = solver.fit(finalist["tolerance"])
        return time.perf_counter() - start, predict

    def work() -> dict:
        problem.threads = CORES
        # Threads, which end with this process if the cap stops it, and need no start.
        parallel_config(backend="threading")
        solver.prepare()
        signal.setitimer(signal.ITIMER_REAL, cap)
        first, predict = once()
        signal.setitimer(signal.ITIMER_REAL, 0)
        times = [first] if first > 4 else []
        while len(times) < 5 and sum(times) < 2:
            times.append(once()[0])
        return {"seconds": statistics.median_high(times), "loss": loss_of(predict)}

    how = finalist["solver"] if finalist["loss"] is not None else "none of its solvers in time"
    return (in_child(work) or {"seconds": cap, "loss": None}) | {"how": how}


finalists = choose()
if action == "choose":
    for finalist in finalists:
        words = solvers[finalist["solver"]].words
        finalist["words"] = words and words(finalist["tolerance"])
    print(json.dumps(finalists))
else:
    quickest = by_the_clock(finalists[0], CAP / CORES if finalists[0]["loss"] is None else 2 * CAP)
    for finalist in finalists[1:]:
        other = by_the_clock(finalist, 1.2 * quickest["seconds"] + 0.2)
        quickest = min(quickest, other, key=lambda t: t["seconds"])
    print(json.dumps(quickest))
