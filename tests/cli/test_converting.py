import pytest

from mmirp_app.cli import main
from mmirp_core import read_instance
from tests.support import CASES, case


def run(*arguments):
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    return ended.value.code


def test_through_every_format_and_back(tmp_path):
    source = CASES / "names-with-markup.json"
    for name in ("a.xlsx", "b.zip", "tables", "c.json"):
        assert run("convert", source, tmp_path / name) == 0
        assert run("check", source := tmp_path / name) == 0
    assert read_instance(source) == case("names-with-markup")


def test_a_refusal_names_the_options_that_mend_it(tmp_path, capsys):
    sheet, out = tmp_path / "shops.csv", tmp_path / "shops.json"
    sheet.write_text("Shop;Lat;Lon;Use\nA;52;4;1,250\nB;52;4;7\n")
    assert run("convert", sheet, out, "--column", "use=demand") == 2
    message = capsys.readouterr().err
    options = ["--supplier", "52.1,4", "--vehicles", "2x50", "--periods", "3", "--decimal", "comma"]
    assert all(option in message for option in options[::2])
    assert not out.exists()
    assert run("convert", sheet, out, "--column", "use=demand", *options) == 0
    assert 'Warning: The distance between "A" and "B" is 0' in capsys.readouterr().err
    assert read_instance(out).customers[0].demand == {"Product": (1.25,) * 3}


def test_the_template_is_valid_and_overwrites_nothing(tmp_path):
    path = tmp_path / "mine.xlsx"
    assert [run("template", path), run("check", path), run("template", path)] == [0, 0, 2]


def test_convert_says_all_that_the_import_page_can(tmp_path):
    sheet, out = tmp_path / "data.csv", tmp_path / "out.json"
    sheet.write_text("Name,x,y\nSite,x,y,Size (kg),Use (L),Closed\nA,1,2,800,5,Tue\n")
    options = "--sheet data=customers --header-row data=2 --first-day 2027-03-01 --periods 2 "
    options += "--supplier 0,0 --vehicles 1x50 --trip-cost 7 --storage-rule end_of_period"
    command = "convert", sheet, out, *options.split(), "--unit", "L=0.8 kg"
    assert (run(*command), run(*command, "--no-levels", "empty")) == (2, 0)
    instance = read_instance(out)
    [site], [vehicle] = instance.customers, instance.vehicles
    assert (site.storage, site.closed, vehicle.fixed_cost) == (1000, (2,), 7)
    assert instance.storage_rule == "end_of_period"
