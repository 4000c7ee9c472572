"""The verdict in one sentence, and the change since the last validation."""

import re
from dataclasses import replace

import numpy as np
import pytest
from sites import CROSS, GRID_MHZ, HEIGHTS, at, cross, fixed, verdict_of, write_campaign

from anechoic.analysis.answer import JudgedSetup, answer, frequency_ranges
from anechoic.analysis.change import change
from anechoic.lab.folder import Lab
from anechoic.methods import load_method
from anechoic.methods.running import assess, measure

EARLIER = {
    "campaign": "spring",
    "date": "2025-03-02",
    "verdict": "pass",
    "qualified": False,
    "simulated": False,
}


def judged(position="rear", polarization="vertical", height_m=1.0, mhz=GRID_MHZ, db=0.0, **keys):
    value_db = np.broadcast_to(db(mhz) if callable(db) else db, mhz.shape)
    return JudgedSetup(
        **{"name": f"{position}-{polarization[0]}-{height_m * 100:.0f}", "distance_m": 3} | keys,
        position=position,
        polarization=polarization,
        height_m=height_m,
        frequency_mhz=mhz,
        value_db=value_db,
        failing=np.abs(value_db) > 4,
    )


def between(low, high, db=5.0):
    return lambda mhz: np.where((low <= mhz) & (mhz <= high), db, 0.0)


def failing(pattern, db=5.0):
    """Twenty setups, of which those whose names match deviate from 42 to 48 MHz."""
    every = [(position, *height) for position in CROSS for height in HEIGHTS]
    return [
        judged(*each, db=between(42, 48, db * bool(re.search(pattern, judged(*each).name))))
        for each in every
    ]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("rear-v", "2 of 20 setups fail (rear, vertical)"),
        ("-v-150", "5 of 20 setups fail (height 1.5 m)"),
        ("left-h-100", "1 of 20 setups fails (left, horizontal, height 1 m)"),
        ("left|right", "8 of 20 setups fail (left and right)"),
        ("rear|left-v", "6 of 20 setups fail (rear; left, vertical)"),
        ("^(?!rear-v)", "18 of 20 setups fail (all but rear, vertical)"),
        ("left-h-100|rear-v-100", "2 of 20 setups fail (rear-v-100 and left-h-100)"),
        (".", "20 of 20 setups fail"),
    ],
)
def test_the_failing_setups_are_described_shortly(pattern, expected):
    assert answer(failing(pattern)) == f"{expected}, from 42 to 48 MHz."


@pytest.mark.parametrize(
    ("mhz", "expected"),
    [
        ([42, 48, 310], "from 42 to 48 MHz and at 310 MHz"),
        ([42.06, 47.94], "from 42 to 48 MHz"),
        ([100 / 3], "from 33.3 to 33.4 MHz"),
        ([0.0421 * 1000, 0.0483 * 1000], "from 42.1 to 48.3 MHz"),
        ([30, 40, 100, 130, 900], "from 30 to 40 MHz, from 100 to 130 MHz and at 900 MHz"),
        ([17000.5, 17950.25], "from 17000 to 17951 MHz"),
    ],
)
def test_failures_far_apart_get_ranges_of_their_own(mhz, expected):
    assert frequency_ranges(np.array(mhz), np.append(GRID_MHZ, mhz)) == expected


def described(text, setups):
    """The names of the setups that a description picks out, and how many more it speaks of."""
    names = {setup.name for setup in setups}
    if text.startswith("all but "):
        return names - described(text.removeprefix("all but "), setups)[0], 0
    if named := set(re.findall(r"run\d+", text)):
        return named, sum(map(int, re.findall(r"(\d+) more", text)))
    found = set()
    for group in text.split("; "):
        positions = re.findall("|".join(CROSS), group)
        polarizations = re.findall("horizontal|vertical", group)
        heights = [float(z) for z in re.findall(r"[\d.]+", group)]
        found |= {
            s.name
            for s in setups
            if (not positions or s.position in positions)
            and (not polarizations or s.polarization in polarizations)
            and (not heights or s.height_m in heights)
        }
    return found, 0


def random_campaign(rng):
    """Setups may be missing, repeated or at no position, and most failures follow a pattern."""
    every = [(p, *h) for p in CROSS for h in HEIGHTS if rng.random() < 0.9]
    every += [(None, "vertical", 1.0), every[0]][: rng.integers(3)]
    patterns = [
        [(every[rng.integers(len(every))][k], k) for k in range(3) if rng.random() < 0.6]
        for _ in range(rng.integers(1, 4))
    ]
    inverted = rng.random() < 0.2
    for number, traits in enumerate(every):
        mhz = np.sort(rng.uniform(30, rng.choice([200, 18000]), 40)).round(rng.integers(7))
        db = rng.uniform(-4, 4, 40)
        if any(all(traits[k] == value for value, k in each) for each in patterns) != inverted:
            db[rng.integers(40, size=rng.integers(1, 4))] = rng.choice([-5, 5])
        yield judged(*traits, mhz=mhz, db=db, name=f"run{number}")


def test_the_sentence_is_true_of_random_campaigns():
    rng, forms = np.random.default_rng(11), set()
    for _ in range(300):
        setups = list(random_campaign(rng))
        failed = {s.name for s in setups if np.abs(s.value_db).max() > 4}
        sentence = answer(setups)
        if not failed:
            assert sentence.startswith(f"All {len(setups)} setups pass, ")
            continue
        form = r"(\d+) of (\d+) setups fails?(?: \((.*)\))?, (.*)\."
        count, total, text, where = re.fullmatch(form, sentence).groups("")
        assert (int(count), int(total)) == (len(failed), len(setups))
        names, more = described(text, setups)
        assert names <= failed, sentence
        assert len(names) + more == len(failed), sentence
        ranges = [
            (float(low), float(high or low))
            for low, high in re.findall(r"(?:from|at) ([\d.]+)(?: to ([\d.]+))? MHz", where)
        ]
        mhz = np.concatenate([s.frequency_mhz[np.abs(s.value_db) > 4] for s in setups])
        assert all(any(low <= f <= high for low, high in ranges) for f in mhz), sentence
        assert all(np.abs(mhz - end).min() < 1 for ends in ranges for end in ends), sentence
        assert len(sentence) < 190
        forms |= {word for word in ("all but", ";", "more", "height") if word in text}
    assert len(forms) == 4


def with_failure(setups):
    return [s | {"off_db": between(42, 48)} if "rear-v" in s["name"] else s for s in setups]


@pytest.mark.parametrize(
    ("setups", "validation", "expected"),
    [
        (cross(), {}, "All 20 setups pass, from 30 to 1000 MHz."),
        (
            cross(),
            {"tolerance_db": 5},
            "All 20 setups pass, from 30 to 1000 MHz, but the pass is qualified by departures "
            "from the usual method.",
        ),
        (
            [*with_failure(cross()), fixed(cross()[0]) | {"name": "fixed", "off_db": 9}],
            {},
            "2 of 20 setups fail (rear, vertical), from 42 to 48 MHz.",
        ),
        (
            with_failure(cross()[:-4]),
            {},
            "2 of 16 setups fail (rear, vertical), from 42 to 48 MHz, and the validation is "
            "incomplete: 4 of the 20 required setups are missing.",
        ),
        (
            [cross()[0] | {"mhz": GRID_MHZ[:50]}, cross()[1] | {"scan_m": [1, 2]}, *cross()[2:-2]],
            {},
            "The validation is incomplete: 2 of the 20 required setups are missing, 1 does not "
            "count and 1 lacks frequencies; no point fails in the 18 setups judged, from 30 to "
            "1000 MHz.",
        ),
        ([fixed(cross()[0])], {}, "This campaign is no validation: no setup has a height scan."),
    ],
)
def test_each_verdict_has_its_own_sentence(tmp_path, setups, validation, expected):
    verdict = verdict_of(write_campaign(tmp_path, setups, validation=validation))
    assert verdict["answer"] == expected
    assert verdict["summary"].startswith(expected)


def changed(now, before):
    return change(now, before, EARLIER, "deviation")


def test_the_change_names_the_setup_and_the_new_results():
    before = [replace(s, name=f"old {n}") for n, s in enumerate(failing("left-h", 4.5))][::-1]
    assert changed(failing("rear-v"), before) == (
        "Since the last validation (spring, 2025-03-02: pass), the largest change in deviation is "
        "+5.00 dB, in rear-v-100 at 42 MHz (from 0.00 to +5.00 dB); 2 setups newly fail (rear, "
        "vertical); 2 setups newly pass (left, horizontal)."
    )


def test_a_resonance_between_the_points_of_a_coarser_sweep_is_no_change():
    def deviation_db(mhz):
        return mhz / 100 + 2 * np.exp(-(((mhz - 50.5) / 0.1) ** 2))

    grids = np.arange(30, 100.0), np.arange(29.987, 101, 0.03)
    coarse, fine = ([judged(mhz=mhz, db=deviation_db)] for mhz in grids)
    for text in (changed(coarse, fine), changed(fine, coarse)):
        assert "no deviation has changed" in text


def test_a_setup_does_not_newly_pass_by_leaving_out_where_it_failed():
    with_gap = judged(mhz=GRID_MHZ[(GRID_MHZ < 40) | (GRID_MHZ > 50)])
    text = changed([with_gap], [judged(db=between(42, 48))])
    assert text.endswith("0.01 dB; 1 setup was not measured again everywhere it failed.")
    assert "newly" not in changed([judged(db=between(42, 48))], [with_gap])


@pytest.mark.parametrize(
    "other",
    [{"distance_m": 10}, {"height_m": 1.5}, {"position": "left"}, {"mhz": np.array([2000.0])}],
)
def test_a_shared_name_does_not_make_setups_comparable(other):
    assert changed([judged(name="a")], [judged(name="a", **other)]).startswith("No setup shares")


def test_a_setup_at_no_position_is_matched_by_its_place():
    before = [judged(None, spot_m=(x, 0), db=x) for x in (1, 2)]
    text = changed([judged(None, spot_m=(2.02, 0), db=3), judged(None, spot_m=(5, 0))], before)
    assert text.endswith("(from +2.00 to +3.00 dB); 1 setup could not be compared.")


def test_the_change_of_an_nsa_campaign_says_if_the_limit_changed_too(tmp_path):
    def assessed(name, setups, **keys):
        folder = write_campaign(tmp_path / name, setups, name, **keys)
        verdict, judgement = assess(*measure(Lab.around(folder), folder))
        return verdict, judgement.curves

    before = assessed("spring", cross(), validation={"tolerance_db": 6}, simulated=True)
    setups = [entry | {"name": f"run {n}"} for n, entry in enumerate(cross())]
    setups[10]["off_db"] = at(45, -4.5)
    text = load_method("nsa").change(*assessed("autumn", setups), *before)
    assert text.startswith("Since the last validation (spring, simulated: qualified pass)")
    assert re.search(r"is −4\.5\d dB, in run 10 at 45 MHz", text)
    assert "1 setup newly fails (rear, vertical, height 1 m)." in text
    assert text.endswith("The two campaigns differ in their limit.")
