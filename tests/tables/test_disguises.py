"""Columns that hold or repeat an input in a form that is not read."""

import pytest

import relplan

TWO_STAGES = "ltpd_percent,n1,Ac1,Re1,n,Ac2"


@pytest.mark.parametrize(
    ("family", "lines", "advice"),
    [
        ("rate", ("confidence,n,Hours,Fail/SS", "0.6,231,1000,2/231"), "Split it into"),
        ("success", ("confidence,n,Result", "0.9,77,0 of 77", "0.9,77,1 / 77"), "Split it into"),
        ("success", ("confidence,n,Result", "0.9,231,2/231*", "0.9,231,0/231"), "Split it into"),
        ("success", ("confidence,n,Data", "0.9,231,2/77 0/77 0/77 (note 1)"), "Split it into"),
        ("success", ("confidence,n,Data", "0.9,231,3/231/2"), "Split it into"),
        ("success", ("confidence,n,Status", "0.9,77,ok", "0.9,77,ok", "0.9,77,Fail 1/77"), "Split"),
        ("success", ("confidence,reliability,lot_count,SS/Lot", "0.9,0.99,3,77"), "of one lot"),
        ("mil105", ("lot_size,aql_percent,Special level", "1000,1,2"), "written S-1 to S-4"),
        ("mil105", ("lot_size,aql_percent,Status", "1000,1,Tightened"), "'Status=severity'"),
        ("mil105", ("lot_size,aql_percent,Plan", "1000,1,Level III tightened"), "the level"),
        ("mil105", ("lot_size,aql_percent,level,Plan", "1000,1,I,S-2 reduced"), "the severity"),
        ("mil105", ("lot_size,aql_percent,State", "1000,1,T", "1000,1,N"), "Write out normal"),
        ("double", (f"{TWO_STAGES},Re2", "20,20,0,4,40,3,4", "20,20,0,4,40,3,6"), "row 3.*Re2 - 1"),
        ("double", (f"{TWO_STAGES},Re2", "%,-,-,-,-,-,-", "20,20,0,4,40,3,6"), "Re2 - 1"),
        ("double", (f"{TWO_STAGES},n2", "20,20,0,4,40,3,40"), "would be 20"),
        ("double", (f"{TWO_STAGES},n2", "1,1000,0,4,3000,3,2"), "would be 2000"),
        ("success", ("confidence,Trials,Successes", "0.9,100,97"), "units that passed"),
        ("success", ("confidence,n,r", "0.9,100,3"), "'r=k'"),
        ("rate", ("Units,Total time,MTBF,CL", "10,20000,5000,0.9"), "all units together"),
        ("mil105", ("lot_size,aql_percent,Prüfniveau", "1000,1,III"), "'Prüfniveau=level'"),
        ("mil105", ("lot_size,aql_percent,State", "1000,1,Tightened"), "'State=severity'"),
        ("double", ("ltpd_percent,n1,Ac1,Re1,n2,Ac2", "5,45,0,2,32,1"), "second sample alone"),
    ],
)
def test_an_input_in_a_form_that_cannot_be_read_is_not_passed_over(family, lines, advice, written):
    with pytest.raises(relplan.InputError, match=advice):
        relplan.solve(family, written(*lines))


@pytest.mark.parametrize("label", ["3/12/2024", "12/3/24", "2024/3/12", "120/240V", '1/2"'])
def test_a_date_or_a_size_is_no_tally(label, written):
    file = written("confidence;n;Result", f"0.9;77;{label}")
    assert relplan.solve("success", file)["Result"].item() == label


def test_special_levels_and_remarks_are_read_as_they_stand(written):
    file = written("lot_size,aql_percent,Special level,Note", "1000,1,S2,reduced price in week 2")
    assert relplan.solve("mil105", file).select("level", "severity").row(0) == ("S-2", "normal")


def test_columns_that_agree_with_a_two_stage_plan_need_no_warning(written, caplog):
    file = written(f"{TWO_STAGES},Second sample size,Re2", '0.5,1250,0,3,2500,3,"1,250",4')
    assert relplan.solve("double", file)["n"].item() == 2500
    assert "Warning" not in caplog.text
