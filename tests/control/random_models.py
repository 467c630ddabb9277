"""Small seeded models, with every kind of network."""

import random


def random_model(seed):
    rng = random.Random(seed)
    networked = rng.random() < 0.75
    timed = networked or rng.random() < 0.7
    lines, events = [], ["a", "b", "u", "v"][: rng.randint(3, 4)]
    for event in events:
        words = ["controllable" if event in "ab" else "uncontrollable"]
        words += ["forcible"] * (rng.random() < (0.6 if event in "ab" else 0.25))
        words += ["unobservable"] * (networked and rng.random() < 0.12)
        bounds = rng.choice(["", "", " after 1..", " after 0..1", " after 1..2", " after 1"]) if timed else ""
        lines.append(f"{' '.join(words)} {event}{bounds};")
    lines.append(_automaton(rng, "plant P", events, rng.randint(2, 4), 0.5))
    if rng.random() < 0.6:
        lines.append(
            _automaton(rng, "requirement R", rng.sample(events, 2) + ["tick"] * (timed and rng.random() < 0.4), 2, 0.85)
        )
    for name in ("control", "observation") if networked else ():
        settings = [f"delay {rng.choice(['0', '0', '1', '1', '0..1'])}", f"capacity {rng.randint(1, 2)}"]
        settings += [f"order {rng.choice(['fifo', 'any'])}"]
        settings += [f"loss {rng.choice(['1', 'any'])}"] * (rng.random() < 0.15)
        settings += [f"preempts {rng.choice(['tick', 'tick', 'all', 'nothing'])}"] * (name == "control")
        lines.append(f"channel {name} {{ {'; '.join(settings)}; }}")
    return "\n".join(lines)


def _automaton(rng, head, events, size, density):
    lines = [f"{'initial ' * (s == 0)}{'marked ' * (rng.random() < 0.5)}state s{s};" for s in range(size)]
    lines += [f"alphabet {', '.join(events)};"]
    lines += [f"s{s} -> s{rng.randrange(size)} on {e};" for s in range(size) for e in events if rng.random() < density]
    return f"{head} {{ {' '.join(lines)} }}"
