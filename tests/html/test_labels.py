"""No text is crossed, covered or cut off, as a browser draws it."""

from random import Random

import pytest

import nsclang

LOOPS = """
controllable a_long_name, b; forcible a_forced_event; uncontrollable the_longest_name_of_all, v;
plant P {
  initial marked state A; state B;
  A -> A on a_long_name, a_forced_event, the_longest_name_of_all;
  A -> B on b;
  B -> B on v, a_long_name;
  B -> A on the_longest_name_of_all, b;
}
"""

STATIONS = """
template Station() {
  forcible start_the_hydraulic_clamping_cylinder;
  uncontrollable workpiece_detected_at_the_light_barrier after 1..2;
  initial marked state Idle; state Busy;
  Idle -> Busy on start_the_hydraulic_clamping_cylinder;
  Busy -> Idle on workpiece_detected_at_the_light_barrier;
}
plant Assembly[1..3] = Station();
"""
SHORT_NAMES = STATIONS.replace("_the_hydraulic_clamping_cylinder", "").replace("_detected_at_the_light_barrier", "")
LOSSY = """
channel control { delay 0..2; order any; capacity 5; loss 1; }
channel observation { delay 1..3; capacity 2; loss 1; }
"""

# The browser's box is the font's, with room above and below the letters, so the height is taken from the baseline.
FAULTS = """
for (const picture of all("svg")) {
  const frame = picture.getBoundingClientRect();
  const points = [...picture.querySelectorAll("path, ellipse, circle, .edge polygon")].flatMap((shape) => {
    const place = shape.getScreenCTM(), length = shape.getTotalLength() / 3 + 1;
    return Array.from({ length }, (_, i) => shape.getPointAtLength(3 * i).matrixTransform(place));
  });
  const boxes = [...picture.querySelectorAll("text")].map((label) => {
    const { left, right } = label.getBoundingClientRect(), { d, f } = label.getScreenCTM();
    const base = f + d * label.getAttribute("y"), size = d * label.getAttribute("font-size");
    return { text: label.textContent, left, right, top: base - 0.73 * size, bottom: base + 0.14 * size };
  });
  seen.push(boxes.filter((a) =>
    a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top || a.bottom > frame.bottom ||
    points.some((p) => p.x > a.left && p.x < a.right && p.y > a.top && p.y < a.bottom) ||
    boxes.some((b) => b !== a && b.left < a.right && b.right > a.left && b.top < a.bottom && b.bottom > a.top)
  ).map((box) => box.text));
}
"""

LANES = """
document.head.appendChild(document.createElement("style")).textContent = ".message { transition: none }";
let state = 1, most = 0;
Math.random = () => (state = state * 16807 % 2147483647) / 2147483647;
for (let step = 0; step < 100; step++) {
  click(step % 7 === 6 ? "Back" : "Random step");
  most = Math.max(most, all(".message").length);
  const items = all(".message, .mark");
  for (const item of items) {
    const a = item.getBoundingClientRect(), lane = item.parentNode.getBoundingClientRect();
    const isCut = a.left < lane.left - 1 || a.right > lane.right + 1 || a.bottom > lane.bottom;
    const others = items.filter((other) => other !== item).map((other) => other.getBoundingClientRect());
    const isCovered = others.some((b) => b.left < a.right && b.right > a.left && b.top < a.bottom && b.bottom > a.top);
    if (isCut || isCovered || item.scrollWidth > a.width + 1) seen.push(item.textContent);
  }
}
seen.push(most > 5);
"""


def crowded(states, transitions, padding):
    random = Random(1)
    kinds = ["controllable", "uncontrollable"]
    events = [nsclang.Label(f"event_{number}{'_x' * padding}", random.choice(kinds)) for number in range(transitions)]
    rows = [(number % states, number, random.randrange(states)) for number in range(transitions)]
    return nsclang.Automaton.from_transitions("plant", events, states, rows, [0])


def test_no_label_is_crossed(browse, cases, monkeypatch):
    line, retry = (nsclang.load(cases / f"{name}.nsc") for name in ("transfer_line", "retry"))
    automata = [nsclang.plant(nsclang.loads(LOOPS)), nsclang.synthesise(line).supervisor, nsclang.networked(retry)]
    pictures = [nsclang.render(automaton, "svg") for automaton in automata]
    monkeypatch.setattr("nsclang.emit.labels.cleared", lambda svg: svg)
    *found, as_graphviz_has_it = browse(f"<body>{''.join(pictures)}{nsclang.render(automata[1], 'svg')}</body>", FAULTS)
    assert found == [[], [], []]
    assert as_graphviz_has_it


def test_a_label_without_room_beside_its_arrow_is_tied_to_it(browse):
    pictures = [nsclang.render(crowded(*size), "svg") for size in [(8, 60, 2), (10, 120, 8)]]
    assert all('class="tie"' in picture for picture in pictures)
    assert browse(f"<body>{''.join(pictures)}</body>", FAULTS) == [[], []]


@pytest.mark.slow
def test_no_label_touches_a_round_state(browse, cases):
    supervisor = nsclang.synthesise(nsclang.load(cases / "cell_networked.nsc")).supervisor
    assert browse(f"<body>{nsclang.render(supervisor, 'svg')}</body>", FAULTS) == [[]]


def test_no_text_of_a_sequence_diagram_is_crossed(browse, run_nsc, tmp_path):
    pictures = []
    for text in (STATIONS + LOSSY, SHORT_NAMES + LOSSY, STATIONS):
        (tmp_path / "m.nsc").write_text(text)
        flags = "--unsupervised --engine symbolic --ticks 8 --emit svg"
        pictures.append(run_nsc("simulate", tmp_path / "m.nsc", *flags.split()).out)
    assert all(words in picture for picture in pictures[:2] for words in ("lapses<", ">dropped<", ">channel full<"))
    assert browse(f"<body>{''.join(pictures)}</body>", FAULTS) == [[], [], []]


@pytest.mark.parametrize("plant", [STATIONS, SHORT_NAMES], ids=["long names", "short names"])
def test_each_message_under_way_can_be_read(browse, plant):
    channels = "channel control { delay 2; order any; } channel observation { delay 2; order fifo; }"
    synthesis = nsclang.synthesise(nsclang.loads(plant + channels), nsclang.Options(engine="symbolic"))
    assert browse(nsclang.render(synthesis, "html"), LANES) == [True]
