"""Each command, against the real program."""

import gc
import importlib
import pickle
from pathlib import Path

import pandas as pd
import pytest
from conftest import CUSTOMERS, DCS, SETTINGS

import depotwise

Tables = dict[str, pd.DataFrame]
INSTANCES = Path(__file__).parents[2] / "instances"


def test_frames_are_solved_and_ids_stay_text(tables: Tables) -> None:
    result = depotwise.solve(tables, settings=SETTINGS, time_limit=60, gap=0)
    assert (result.status, result.objective, result.gap) == ("optimal", 290, 0)
    assert result.costs["location"] == 200
    assignment = result.tables["assignment"]
    expected = dict(zip(CUSTOMERS, ["01"] * 3 + ["-2"] * 3, strict=True))
    assert assignment.set_index("customer")["dc"].to_dict() == expected
    assert result.tables["utilisation"]["demand"].sum() == 60


def test_whole_numbers_name_the_same_id_in_any_dtype() -> None:
    tables = {
        "customers": pd.DataFrame({"customer": [7, 8], "demand": [1e-7, 1.25]}).set_index("customer"),
        "dcs": pd.DataFrame({"dc": ["A"], "fixed_cost": [1], "capacity": pd.array([None], dtype="Int64")}),
        "lanes": pd.DataFrame({"from": "A", "to": [7.0, 8.0], "cost": [1e7, 4]}),
    }
    result = depotwise.solve(tables, SETTINGS)
    assert result.objective == pytest.approx(7)
    assert result.tables["assignment"]["customer"].tolist() == ["7", "8"]


def test_polars_frames_give_the_same_plan(tables: Tables) -> None:
    polars = importlib.import_module("polars")
    frames = {name: polars.DataFrame(frame.to_dict("list")) for name, frame in tables.items()}
    assert depotwise.solve(frames, SETTINGS).objective == 290
    pins = polars.DataFrame({"customer": CUSTOMERS, "dc": "01"})
    assert depotwise.solve(frames, SETTINGS, pins=pins).objective == 360


def test_narrow_floats_and_ids_that_became_floats_mean_what_was_typed() -> None:
    polars = importlib.import_module("polars")
    lanes = {"from": [1.0, 1.0], "to": ["7.0", "8.0"], "cost": [0.1, 0.7]}
    narrow = {"from": "float32", "cost": "float32"}
    in_polars = polars.DataFrame(lanes).cast(dict.fromkeys(narrow, polars.Float32))
    for frame in [pd.DataFrame(lanes).astype(narrow), pd.DataFrame(lanes).astype({"cost": "Float32"}), in_polars]:
        tables = {
            "customers": pd.DataFrame({"customer": [7, 8], "demand": 1e9}),
            "dcs": pd.DataFrame({"dc": [1], "fixed_cost": [0]}),
            "lanes": frame,
        }
        assert depotwise.solve(tables, SETTINGS, open=frame["from"][:1]).objective == 8e8


def test_rules_and_parameters_reach_the_program(tables: Tables) -> None:
    assert depotwise.solve(tables, SETTINGS, max_dcs=1).objective == 360
    assert depotwise.solve(tables, SETTINGS, close="01", open=["-2"]).objective == 380
    pins = pd.DataFrame({"customer": ["007"], "dc": ["-2"]})
    assert depotwise.solve(tables, SETTINGS, pins=pins).objective == 350
    result = depotwise.solve(tables, SETTINGS, method="ga", parameters={"ga.generations": 3})
    assert (result.bound, result.record["statistics"]["iterations"]) == (None, 3)


def test_a_path_is_solved_in_place_and_settings_change_only_a_copy(tmp_path: Path) -> None:
    instance, out = INSTANCES / "micro-1", tmp_path / "-plan of mine"
    before = (instance / "instance.toml").read_bytes()
    result = depotwise.solve(instance, out=out, threads=1)
    assert depotwise.check(str(instance), out).objective == result.objective
    assert depotwise.solve(instance, out=out, resume=True).seconds > result.seconds
    safer = depotwise.solve(instance, {"safety_factor": 4}, threads=1)
    assert safer.costs["safety_stock"] > result.costs["safety_stock"]
    assert (instance / "instance.toml").read_bytes() == before


def test_one_exception_carries_every_fault(tables: Tables, capsys: pytest.CaptureFixture[str]) -> None:
    tables["customers"]["demand"] = [10, -1, 10, 10, 10, 10]
    tables["lanes"].loc[0, "from"] = "nowhere"
    for command in (depotwise.validate, depotwise.solve):
        with pytest.raises(depotwise.DataError, match="nowhere") as raised:
            command(tables, SETTINGS)
        places = {(fault.file, fault.row, fault.column) for fault in raised.value.faults}
        assert places >= {("customers.csv", 3, "demand"), ("lanes.csv", 2, "from")}
    assert pickle.loads(pickle.dumps(raised.value)).faults == raised.value.faults
    assert capsys.readouterr().err == ""


def test_bad_requests_are_refused_with_a_remedy(tables: Tables) -> None:
    with pytest.raises(depotwise.DataError, match="model"):
        depotwise.solve(tables)
    with pytest.raises(depotwise.DepotwiseError, match="branch-cut"):
        depotwise.solve(tables, SETTINGS, method="branch-cot")
    with pytest.raises(depotwise.DepotwiseError, match="time-limit"):
        depotwise.solve(tables, SETTINGS, time_limit="soon")
    with pytest.raises(TypeError, match="max_dcs"):
        depotwise.solve(tables, SETTINGS, max_dc=1)  # type: ignore[call-arg]
    with pytest.raises(depotwise.DepotwiseError, match="no name for a table"):
        depotwise.solve({"../dcs": tables["dcs"]}, SETTINGS)


def test_no_plan_is_a_result_with_its_reason(tables: Tables) -> None:
    tables["dcs"]["capacity"] = 20
    result = depotwise.solve(tables, SETTINGS)
    assert (result.status, result.objective) == ("infeasible", None)
    assert result.message
    validation = depotwise.validate(tables, SETTINGS)
    assert validation.infeasible
    assert (validation.model, validation.sizes["dcs"]) == ("facility-location", 2)


def test_an_edited_plan_is_priced_and_its_violations_listed(tables: Tables) -> None:
    result = depotwise.solve(tables, SETTINGS)
    assert depotwise.check(tables, result, SETTINGS).objective == 290
    result.tables["assignment"]["dc"] = "01"
    assert depotwise.check(tables, result.tables, SETTINGS).objective == 470
    result.tables["open_dcs"] = pd.DataFrame({"dc": ["-2"]})
    verdict = depotwise.check(tables, result.tables, SETTINGS)
    assert not verdict.feasible
    assert {violation.constraint for violation in verdict.violations} == {"open_dc"}


def test_a_report_shows_in_a_notebook_and_gives_the_saving(tables: Tables, tmp_path: Path) -> None:
    today = depotwise.solve(tables, SETTINGS, today=pd.DataFrame({"customer": CUSTOMERS, "dc": DCS[0]}))
    result = depotwise.solve(tables, SETTINGS)
    shown = result._repr_html_() or ""
    assert shown.startswith("<iframe") and shown.count("<") == 2 and "&lt;svg" in shown
    assert result.report(baseline=today).saving == 70
    written = depotwise.report(tables, result, SETTINGS, out=tmp_path / "page.html")
    assert written.html == (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_sweep_finds_the_best_count(tables: Tables) -> None:
    today = pd.DataFrame({"customer": CUSTOMERS, "dc": DCS[1]})
    sweep = depotwise.sweep(tables, SETTINGS, dcs=range(1, 4), today=today, jobs=1)
    assert (sweep.best, sweep.saving, sweep.unfinished) == (2, 90, 0)
    assert sweep.table["objective"].tolist()[:2] == [360, 290]
    assert sweep.results[1].tables["open_dcs"]["dc"].tolist() == ["01"]
    assert sweep.results[3].status == "infeasible"
    assert "&lt;svg" in sweep._repr_html_()


def test_temporary_files_go_with_the_result_and_saved_ones_stay(tables: Tables, tmp_path: Path) -> None:
    result = depotwise.solve(tables, SETTINGS)
    folder, saved = result.folder, result.save(tmp_path / "kept")
    with pytest.raises(depotwise.DepotwiseError, match="in use"):
        result.save(saved)
    del result
    gc.collect()
    assert not folder.exists()
    assert depotwise.check(tables, saved, SETTINGS).objective == 290


def test_a_result_keeps_its_plan_when_its_folder_is_used_again(tables: Tables, tmp_path: Path) -> None:
    first = depotwise.solve(tables, SETTINGS, out=tmp_path / "plan")
    second = depotwise.solve(tables, SETTINGS, out=tmp_path / "plan", max_dcs=1)
    assert depotwise.check(tables, first, SETTINGS).objective == 290
    assert depotwise.check(tables, first.save(tmp_path / "kept"), SETTINGS).objective == 290
    assert first.report(baseline=second).saving == 70


def test_a_run_is_audited_against_a_result(tables: Tables) -> None:
    known = depotwise.solve(tables, SETTINGS)
    audited = depotwise.solve(tables, SETTINGS, audit=known, out=known.folder)
    assert audited.record["statistics"]["audit"] == {"objective": 290, "failed_at": None}
    with pytest.raises(depotwise.DepotwiseError, match="cannot audit"):
        depotwise.solve(tables, SETTINGS, audit=known.tables, max_dcs=1)


def test_a_certificate_is_verified_on_the_data_that_check_is_given(tables: Tables) -> None:
    assert depotwise.check(tables, depotwise.solve(tables, SETTINGS), SETTINGS).verified_bound is None
    result = depotwise.solve(tables, SETTINGS, gap=0, certificate=True)
    checked = depotwise.check(tables, result, SETTINGS)
    assert checked.verified_bound == pytest.approx(290)
    assert checked.verified_gap == pytest.approx(0, abs=1e-9)
    assert checked.certificate_error is None

    tables["dcs"]["fixed_cost"] = [0, 110]
    cheaper = depotwise.check(tables, result, SETTINGS).verified_bound
    assert cheaper is not None and cheaper <= 200


def test_a_damaged_certificate_is_explained(tables: Tables, tmp_path: Path) -> None:
    folder = depotwise.solve(tables, SETTINGS, certificate=True).save(tmp_path / "plan")
    file = folder / "certificate.bin"
    file.write_bytes(file.read_bytes()[:-1])
    checked = depotwise.check(tables, folder, SETTINGS)
    assert checked.feasible and checked.verified_bound is None
    assert "damaged" in str(checked.certificate_error)
