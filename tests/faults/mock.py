"""A solver that misbehaves: it passes SMT-LIB on to a real one, except where it is told to fail.

Usage: mock.py STATE FAULT WHEN SOLVER [ARGUMENT...]. Its processes share the folder STATE.
"""

import os
import random
import re
import signal
import subprocess
import sys
import time

state, fault, when, *command = sys.argv[1:]
solver = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def note(name, text=""):
    """Adds a line to a shared file, and returns its number."""
    with open(os.path.join(state, name), "a") as file:
        file.write(f"{text:<9}\n")
        file.flush()
        return file.tell() // 10


def ask(line):
    solver.stdin.write(line)
    solver.stdin.flush()
    reply = solver.stdout.readline()
    while reply.count("(") > reply.count(")"):
        reply += solver.stdout.readline() or sys.exit(1)
    return reply or sys.exit(1)


def say(reply):
    sys.stdout.write(reply)
    sys.stdout.flush()


def is_due(line, dialogue):
    if when == "version":
        return line.startswith("(get-info :version")
    if when == "reuse":
        return line.startswith("(get-info :version") and note(f"dialogues-{os.getpid()}") > 1
    if when == "cores":
        return line.startswith("(get-unsat")
    if when == "each-value":
        return line.startswith("(get-value")
    if when == "values":
        return line.startswith("(get-value") and not os.path.exists(os.path.join(state, "faults"))
    if not line.startswith("(check-sat"):
        return False
    if when == "once":
        return note("queries") == 1
    if when == "third":
        return note("queries") == 3
    if when == "check":
        return dialogue == "check"
    if when == "after-check":
        # A check has several queries if the proof that won the race is a deep one.
        return dialogue != "check" and os.path.exists(os.path.join(state, "checks"))
    if when.startswith("search-"):
        return dialogue != "check" and random.Random(f"{when} {note('queries')}").random() < 0.2
    return when == "always"


def work(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass


def misbehave(line):
    """Answers `line` in its own way, if at all. Returns whether it claimed `unsat`."""
    if fault == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    elif fault == "out-of-memory":
        sys.exit('(error "out of memory")')
    elif fault == "hang":
        time.sleep(600)
    elif fault == "spin":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGPIPE):
            signal.signal(number, signal.SIG_IGN)
        for _ in range(6000):
            work(0.1)
            note("tenths")
    elif fault == "think":
        work(1.5)
        say(ask(line))
    elif fault == "delay":
        time.sleep(random.Random(f"{when} {note('delays')}").random() * 0.08)
        say(ask(line))
    elif fault == "await-rival":
        while not os.path.exists(os.path.join(state, "rival")):
            work(0.05)
        work(0.5)
        say(ask(line))
    elif fault == "flood":
        while True:
            say("success\n" * 1000)
    elif fault == "rubbish":
        os.write(1, b"\x00\xff banana )\n")
    elif fault == "spare-reply":
        say("unsat\n" + ask(line))
    elif fault == "merge-repeats":
        pairs = re.findall(r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)", ask(line).strip()[1:-1])
        say(f"({' '.join(dict.fromkeys(pairs))})\n")
    elif fault in ("unknown", "unsupported"):
        say(f"{fault}\n")
    elif fault == "wrong-sat":
        # Without the assumptions, the real solver has a model to show.
        ask("(check-sat)\n")
        say("sat\n")
    elif fault == "wrong-unsat":
        say("unsat\n")
        return True
    return False


def main():
    note("starts", os.getpid())
    if when == "start":
        misbehave("")
    dialogue, invented_core = "", None
    for line in sys.stdin:
        if line.startswith("; dialogue: "):
            dialogue = line.split()[-1]
        if not line.startswith(("(check-sat", "(get-")):
            solver.stdin.write(line)
        elif is_due(line, dialogue):
            note("faults", os.getpid())
            assumed = line.replace("(", " ").replace(")", " ").split()[1:]
            invented_core = assumed[::2] if misbehave(line) else None
        elif invented_core is not None and line.startswith("(get-unsat"):
            say(f"({' '.join(invented_core)})\n")
        else:
            reply, invented_core = ask(line), None
            if dialogue == "check" and line.startswith("(check-sat"):
                note("checks")
            say(reply)


main()
