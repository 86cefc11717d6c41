import csv
from decimal import Decimal

import pytest

import hybrid
from hybrid import InputError, VerificationError
from hybrid_models.knapsack import PROBLEM, Group, Knapsack
from tests.conftest import ROOT

PLAIN = Knapsack([5, 7, 6], [2, 3, 4], 8)
TRIPLE = Knapsack([5, 7, 6], [2, 3, 4], 8, group=["1"] * 3, groups=[Group("1", 0, 1)])
TEXTS = {
    "pairs": ("3 8\n5 2\n7 3\n6 4\n0 1 1\n", PLAIN),
    "jooken": ("3\n1 5 2\n2 7 3\n3 6 4\n8\n", PLAIN),
    "pisinger": ("first\nn 3\nc 8\nz 13\ntime 0.00\n1,5,2,0\n2,7,3,1\n3,6,4,1\n-----\n", PLAIN),
    "discounted-triples": (
        "2\n8\n\n5\t7\t6\n1\t1\t2\n\n2\t3\t4\n2\t2\t3\n",
        Knapsack(
            [5, 7, 6, 1, 1, 2], [2, 3, 4, 2, 2, 3], 8, group=list("111222"), groups={1: (0, 1), 2: (0, 1)}
        ),
    ),
    "discounted": (
        "** one **\nD1:\nThe diemnsion is d=3*1, the cubage of knapsack is 8.\n"
        "The profit of items are:\n5,7,6,\nThe weight of items are:\n2,3,4.\n** The end **\n",
        TRIPLE,
    ),
}


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="instance.txt", **options):
        (tmp_path / name).write_text(text)
        return hybrid.read(tmp_path / name, **options)

    return read_text


@pytest.mark.parametrize("name", TEXTS)
def test_each_format_is_detected_and_read(read, name):
    text, instance = TEXTS[name]
    assert [other for other, form in PROBLEM.formats.items() if form.detect(text)] == [name]
    assert read(text) == read(text.replace("\n", "\r\n")) == instance


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(
    "damage", [lambda text: text.replace("4", "x"), lambda text: text[: text.index("4")]]
)
def test_damage_is_reported_with_its_line(name, damage):
    with pytest.raises(InputError, match=r"^line \d+: "):
        PROBLEM.formats[name].parse(damage(TEXTS[name][0]))


def test_more_items_than_announced_are_refused(read):
    with pytest.raises(InputError, match="line 4: the header announces 2 items"):
        read("2 8\n5 2\n7 3\n6 4\n")


def test_options_replace_what_a_file_says(read):
    assert hybrid.solve(read(TEXTS["pairs"][0], capacity="4.5", integer=True)).objective == 10


def test_a_table_with_decimals_and_groups(read):
    table = "item,profit,weight,group\na,1.5,0.5,A\nb,2.25,0.5,A\nc,1,0.25,\n"
    instance = read(table, "items.csv", capacity="1.255", groups={"A": (0, 1)})
    assert hybrid.solve(instance).objective == Decimal("3.25")
    with pytest.raises(InputError, match="capacity"):
        read(table, "items.csv")
    with pytest.raises(InputError, match="unknown group 'A'"):
        read(table, "items.csv", capacity=1, groups={"B": (0, 1)})


@pytest.mark.parametrize("family", PROBLEM.generators)
def test_generated_instances_repeat_and_survive_json(tmp_path, family):
    instance = hybrid.generate("knapsack", family, seed=3, items=12)
    assert instance == hybrid.generate("knapsack", family, seed=3, items=12)
    assert instance != hybrid.generate("knapsack", family, seed=4, items=12)
    hybrid.write(instance, tmp_path / "instance.json")
    assert hybrid.read(tmp_path / "instance.json") == instance


def test_the_sample():
    folder = ROOT / "instances"
    instance = hybrid.read(folder / "items.csv", capacity=400, groups=folder / "items-groups.csv")
    result = hybrid.solve(instance)
    assert result.objective == hybrid.solve(instance, "bellman").objective
    assert "of 30 items, weighing" in PROBLEM.describe(instance, result.solution)


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (([1, 2], [1, 0], 5), {"integer": True}, "item 2: the profit is unbounded"),
        (([0], [-1], 5), {"integer": True}, "negative weight"),
        (([2**62, 1], [1, 1], 5), {}, "profits add up"),
        (([1, 1], [2**62, -1], 5), {}, "weights add up"),
        (([2**40], [1], 2**40), {"integer": True}, "as many copies"),
        (([1, 2], [1], 5), {}, "weight has 1 entries"),
        (([1], [1], 2.5), {}, "capacity"),
        (([1], [1], 5), {"group": ["B"], "groups": [Group("A")]}, "unknown group 'B'"),
    ],
)
def test_bad_instances(arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        Knapsack(*arguments, **options)


@pytest.mark.parametrize(
    ("instance", "counts", "cause"),
    [
        (PLAIN, [("1", 1), ("2", 1), ("3", 1)], "weigh 9, above the capacity 8"),
        (PLAIN, [("1", 2)], "there is only one"),
        (PLAIN, [("1", -1)], "not a whole number"),
        (PLAIN, [("1", 1), ("1", 1)], "listed 2 times"),
        (PLAIN, [("9", 1)], "no item 9"),
        (TRIPLE, [("2", 1), ("1", 1)], "above its max 1"),
        (Knapsack([1], [1], 1, group=["A"], groups=[Group("A", 1)]), [], "below its min 1"),
    ],
)
def test_the_verifier_names_the_fault(instance, counts, cause):
    with pytest.raises(VerificationError, match=cause):
        hybrid.verify(instance, {"items": [{"item": item, "count": count} for item, count in counts]})


@pytest.mark.parametrize(
    ("folder", "pattern"),
    [
        ("kp_pisinger_classic", "[fk]*"),
        ("kp_pisinger_hard", "*_50_*"),
        ("kp_jooken", "n_400_c_1000000_*/test.in"),
    ],
)
def test_published_optima(data, folder, pattern):
    with (data / folder / "optima.csv").open() as file:
        optima = {row["instance"]: Decimal(row["optimum"]) for row in csv.DictReader(file)}
    paths = sorted((data / folder).glob(pattern))
    assert paths
    for path in paths:
        for name, instance in hybrid.read_all(path).items():
            key = next(key for key in (name.split(":")[-1], path.name, path.parent.name) if key in optima)
            result = hybrid.solve(instance)
            assert (result.status, round(result.objective, 4)) == ("optimal", optima[key])


def test_the_discounted_files_are_proved(data):
    paths = sorted((data / "kp_discounted").glob("*.txt"))
    instances = [instance for path in paths for instance in hybrid.read_all(path).values()]
    assert [hybrid.solve(instance).status for instance in instances] == ["optimal"] * 49
