"""Tables as other fields lay them out."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from seu.cli import main
from seu.data.choices import PAD
from seu.data.readers import read_choices
from seu.errors import SeuError

TWO = ["ash > elm", "fir > ash"]
SAME = {
    "usual spellings": "Task,Alt,Choice / 1,ash,1 / 1,elm,0 / 2,ash,0 / 2,fir,1",
    "chosen by name": "trial,option,choice / 1,ash,ash / 1,elm,ash / 2,ash,fir / 2,fir,fir",
    "avail": "problem,item,chosen,AV / 1,ash,1,1 / 1,elm,0,1 / 1,fir,0,0 / 2,ash,0,1 / 2,fir,1,1",
    "a list of options": "options,selected / ash|elm,ash / ash|fir,fir",
    "a menu, by position": "menu,choice / ash|elm,1 / ash|fir,2",
    "arena": "model_a,model_b,winner / ash,elm,model_a / ash,fir,model_b / ash,ash,model_a",
    "arena, by name": "model_a,model_b,winner / ash,elm,ash / ash,fir,fir",
    "arena, with flags": "model_a,model_b,winner_model_a,winner_model_b,winner_tie / "
    "ash,elm,1,0,0 / ash,fir,0,1,0 / elm,fir,0,0,1",
    "winner and loser": "loser,winner / elm,ash / ash,fir",
    "sides": "trial,left,right,response / 1,ash,elm,Left / 1,ash,fir,Right",
    "letters": "optionA,optionB,choice / ash,elm,A / ash,fir,b",
    "a gap": "option1,option2,option3,choice / ash,elm,NA,1 / ,ash,fir,3",
    "av": "alt1,alt2,alt3,av_2,av_3,choice / ash,elm,fir,1,0,ash / ash,elm,fir,0,1,fir",
    "a list of flags": "menu,choice,avail / ash|elm|fir,ash,1|1|0 / ash|fir,fir,yes|yes",
    "from 0, out of order": "item_b,item_a,choice / elm,ash,0 / fir,ash,1",
    "from 0": "item_1,item_2,choice / ash,elm,0 / ash,fir,1",
    "R, with spaces": '"menu" "choice" / "1" "ash|elm" "ash" / "2" "ash|fir" "fir"',
    "R, with tabs": "menu\tchoice / 1\tash|elm\tash / 2\tash|fir\tfir",
    "R, with commas": '"menu","choice" / "1","ash|elm","ash" / "7","ash|fir","fir"',
    "aligned": "  menu     choice /  ash|elm  ash  /  ash|fir  fir",
    "a title": "Choice data, wave 1 / task,alt,y / 1,ash,1 / 1,elm,0 / 2,ash,0 / 2,fir,1",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_the_same_two_choices(read, told, text):
    assert told(read(text)) == TWO


def test_ties_are_counted_and_are_not_missing(read):
    dataset = read("model_a,model_b,winner / a,b,tie / a,b,a / b,c,tie (bothbad) / a,c,")
    (condition,) = dataset.conditions
    assert (len(condition.choices), condition.ties, condition.missing) == (1, 2, 1)
    assert "2 ties" in dataset.notices[0]


def test_a_winner_is_not_a_position(read):
    assert (read("winner,loser / a,b / b,a").conditions[0].positions == PAD).all()


@pytest.mark.parametrize(
    "text",
    [
        "menu,choice,count / a|b,a,2 / a|b,b,3 / a|c,c,0",
        "menu,choice,Freq / a|b,a,2 / a|b,b,3",
        "menu,choice,weight / a|b,a,2 / a|b,b,3",
        "winner,loser,n / a,b,2 / b,a,3",
        "problem,item,chosen,count / 1,a,1,2 / 1,b,0,2 / 2,a,0, / 2,b,1,3",
        "problem,item,count / 1,a,2 / 1,b,3",
        "task,option,votes / 1,a,2 / 1,b,3",
    ],
)
def test_counts_are_honoured(read, told, text):
    assert told(read(text)) == ["a > b"] * 2 + ["b > a"] * 3


def test_what_may_not_be_a_count_is_named(read):
    doubtful = read("menu,choice,n / a|b,a,2 / a|b,a,2 / a|b|c,a,3")
    assert len(doubtful.conditions[0].choices) == 3
    assert "--column count=n" in doubtful.notices[0]
    with pytest.raises(SeuError, match="no header with"):
        read("problem,item,took,freq / 1,a,1,6 / 1,b,0,12")
    packs = read("problem,item,chosen,count / 1,a,1,6 / 1,b,0,12")
    assert len(packs.conditions[0].choices) == 1
    assert "--features count" in packs.notices[0]
    for options in ({"columns": {"count": ""}}, {"by": "count"}):
        assert len(read("menu,choice,count / a|b,a,7", **options).conditions[0].choices) == 1


@pytest.mark.parametrize("person", ["respondent", "Participant_ID", "id"])
def test_tasks_that_restart_do_not_merge_even_if_an_answer_is_missing(read, told, person):
    dataset = read(f"{person},problem,item,chosen / 1,1,a,1 / 1,1,b,0 / 2,1,c,0 / 2,1,d,0")
    assert (told(dataset), dataset.conditions[0].missing) == (["a > b"], 1)
    assert dataset.conditions[0].offered.subjects is None
    assert f"--subject {person}" in dataset.notices[0]


def test_an_id_for_each_row_is_not_a_respondent(read, told):
    assert told(read("id,problem,item,chosen / 1,1,a,1 / 2,1,b,0")) == ["a > b"]


def test_subjects_are_numbered_within_each_condition(read):
    rows = "p10,0,a|b,a / p2,0,a|b,b / p2,0,a|b,b / p10,1,a|b,a"
    first, second = read("who,t,menu,choice / " + rows, subject="Who", by="t").conditions
    design = first.choices.design
    assert (design.labels()["subject"], design.subjects.tolist()) == (["p2", "p10"], [0, 0, 1])
    assert [first.items[item] for item in first.choices.chosen] == ["b", "b", "a"]
    assert first.problems.tolist() == [0, 0, 1]
    assert design.subset(np.array([0])).subject_count == 2
    assert second.offered.labels()["subject"] == ["p10"]


def test_several_files_are_several_subjects(tmp_path, told):
    ann, bob = paths = [tmp_path / "ann.csv", tmp_path / "bob.tsv"]
    ann.write_text("problem,item,chosen\n1,ash,1\n1,elm,0")
    bob.write_text("item\tproblem\tchosen\nash\t1\t0\nfir\t1\t1")
    dataset = read_choices(paths)
    assert told(dataset) == TWO
    assert dataset.conditions[0].offered.labels()["subject"] == ["ann", "bob"]
    assert [one.label for one in read_choices(paths, by="file").conditions] == ["ann", "bob"]
    assert read_choices(paths, subject="").conditions[0].offered.subjects is None
    for text, message in [
        ("problem,item,chosen\n1,ash,0\n1,fir,7", r"bob.tsv, row 3: 'chosen' is '7'"),
        ("problem,item,picked\n1,ash,0\n1,fir,1", r"bob.tsv: there is no column 'chosen'"),
    ]:
        bob.write_text(text)
        with pytest.raises(SeuError, match=message):
            read_choices(paths)
    with pytest.raises(SeuError, match="given 2 times"):
        read_choices([ann, ann])


@pytest.mark.parametrize(
    ("header", "values", "labels"),
    [
        ("version", "3.1 3.10 3.2", ["3.1", "3.2", "3.10"]),
        ("agent", "3.1 3.10", ["3.1", "3.10"]),
        ("agent", "3.9 3.10 3.11", ["3.9", "3.10", "3.11"]),
        ("modelVersion", "0.9 0.12", ["0.9", "0.12"]),
        ("version", "1 2 2.0", [1, 2]),
        ("temperature", "1.1 1.10 1.2", [1.1, 1.2]),
        ("aversion", "0.5 .5 0.50 0.25 1 1.0", [0.25, 0.5, 1]),
        ("level", "0.3 0.30000000000000004", [0.3]),
    ],
)
def test_versions_are_names_and_numbers_are_numbers(read, header, values, labels):
    rows = " / ".join(f"a|b,a,{value}" for value in values.split())
    dataset = read(f"menu,choice,{header} / {rows}", by=header)
    assert [condition.label for condition in dataset.conditions] == labels


@pytest.mark.parametrize(
    ("text", "firsts"),
    [
        ("option_1,option_2,choice / 2,1,1 / 1,2,2", ["1", "2"]),
        ("menu,choice / a|b|c,1 / a|b|c,2", ["a", "b"]),
        ("task,alt,option,choice / 1,a,x,1 / 1,b,y,0", ["a", "x"]),
        ("model_a,model_b,team_a,team_b,winner / p,q,x,y,a", ["p", "x"]),
        ("time_car,time_bus,av_car,av_bus,choice / 5,9,1,1,2 / 5,9,1,1,1", ["bus", "car"]),
    ],
)
def test_a_doubt_is_refused_with_a_working_command_for_each_reading(read, capsys, text, firsts):
    with pytest.raises(SeuError) as refusal:
        read(text)
    chosen = []
    for command in re.findall(r"(?m)^ +seu (fit .*)", str(refusal.value)):
        assert main([*shlex.split(command), "--dry-run"]) == 0
        chosen.append(re.search(r"->  (\w+)", capsys.readouterr().out)[1])
    assert chosen == firsts


def test_a_code_that_is_no_option_is_named(read):
    text = "CAR_AV,SM_AV,CAR_TT,SM_TT,CHOICE / 1,1,5,9,1 / 1,1,6,8,2 / 1,1,7,7,0"
    with pytest.raises(SeuError, match="1 = car, 2 = sm"):
        read(text)
    with pytest.raises(SeuError, match="row 4: the choice '0' is not in its menu"):
        read(text, columns={"menu": "car,sm", "choice_position": "CHOICE"})


def test_choices_with_no_options_are_refused_for_that(read):
    with pytest.raises(SeuError, match=r"'mode' may hold the choices, but no column says what"):
        read("mode,pbeach,ppier / pier,5,9")


def test_every_column_is_accounted_for(read):
    dataset = read(
        "Task,Alt,Choice,Avail,RT / 1,a,1,1,3 / 1,b,0,1,3", items="item,size,note / a,1,x / b,2,y"
    )
    roles = {"Task": "problem", "Alt": "item", "Choice": "chosen", "Avail": "available"}
    assert dataset.columns.to_dict() == {
        "used": roles | {"item": "item", "size": "feature"},
        "ignored": ["RT", "note"],
    }


@pytest.mark.parametrize(
    "text",
    [
        ",who,offered,took / 0,ann@example.org,a|b,a",
        ",who,offered,took / first,Ann,Ash,selected",
        '"who" "offered" "took" / "1" "Ann" "Ash" "Ash"',
        "Wave one / who;offered;took / Ann;Ash, Elm, Fir, Oak;Ash",
    ],
)
def test_an_unknown_header_is_listed_and_the_data_is_not(read, text):
    with pytest.raises(SeuError, match=r"found 'who', 'offered', 'took'. Rename"):
        read(text)


def test_a_long_header_is_listed_whole_and_a_missing_one_is_asked_for(read):
    with pytest.raises(SeuError, match=r"'c0'.*'c39'"):
        read(",".join(f"c{number}" for number in range(40)) + " / 1")
    with pytest.raises(SeuError, match="there is no header") as refusal:
        read("ann@example.org,a|b,a / bob@example.org,a|b,b")
    assert "@" not in str(refusal.value)


@pytest.mark.parametrize("form", ["parquet", "dta", "sav"])
def test_files_of_statistical_packages(tmp_path, told, form):
    trees = {1: "ash", 2: "elm", 3: "fir"}
    frame = pd.DataFrame({"task": [1, 1, 2, 2], "alt": [1, 2, 1, 3], "choice": [1, 0, 0, 1]})
    frame["dose"], path = np.float32(0.1), tmp_path / f"choices.{form}"
    if form == "parquet":
        frame.assign(alt=frame["alt"].map(trees).astype("category")).to_parquet(path)
    elif form == "dta":
        frame.to_stata(path, value_labels={"alt": trees})
    else:
        import pyreadstat

        pyreadstat.write_sav(frame.assign(dose=0.1), path, variable_value_labels={"alt": trees})
    dataset = read_choices(path, by="dose")
    assert (told(dataset), dataset.conditions[0].label) == (TWO, 0.1)
    path.write_bytes(path.read_bytes()[:90])
    with pytest.raises(SeuError, match=r"not a readable (Parquet|Stata|SPSS) file"):
        read_choices(path)


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("a.zip", pd.DataFrame.to_csv, "a zip archive"),
        ("a.csv.gz", pd.DataFrame.to_csv, "a compressed file"),
        ("a.rds", lambda frame, path: frame.to_csv(path, compression="gzip"), "R objects"),
        ("a.pkl", pd.DataFrame.to_pickle, "a Python pickle"),
        ("a.feather", pd.DataFrame.to_feather, "a Feather file"),
        ("a.bin", lambda _, path: path.write_bytes(np.random.default_rng(0).bytes(999)), "binary"),
    ],
)
def test_other_binary_files_are_called_what_they_are(tmp_path, name, write, cause):
    write(pd.DataFrame({"menu": ["a|b"], "choice": ["a"]}), tmp_path / name)
    with pytest.raises(SeuError, match=f"this is .*{cause}"):
        read_choices(tmp_path / name)
