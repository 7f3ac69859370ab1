"""Names in a file that is not Unicode are read rightly, or asked about."""

import pytest

from mmirp_core import InputError
from mmirp_core.io.decoding import decode


def table(names, plain_rows=0):
    rows = [*(f"Site {n}" for n in range(plain_rows)), *names.split(",")]
    return "Site;lat;lon;Tank;Use\r\n" + "".join(f"{name};52,1;4,3;3000;300\r\n" for name in rows)


@pytest.mark.parametrize("plain_rows", [0, 500])
@pytest.mark.parametrize(
    "names",
    [
        "Café Süd",
        "Müller,Bäckerei Groß,Köln",
        "Peña,SÃO JOÃO,Conceição,Nº 5",
        "Ærø,Åsa,Jyväskylä",
        "Crème,Hôtel d’Été,Cœur,Château",
        "Tank (m³),£5,5 €,20°C,Mill – north",
    ],
)
def test_western_names_need_no_question(names, plain_rows):
    text, notes = table(names, plain_rows), []
    assert decode(text.encode("cp1252"), "a.csv", notes=notes) == text
    assert "read as cp1252" in notes[0]


@pytest.mark.parametrize("plain_rows", [0, 500])
@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Wrocław", "cp1250"),
        ("Łuków", "cp1250"),
        ("Тула", "cp1251"),
        ("Αθήνα,Πάτρα", "cp1253"),
        ("İzmir,Muğla", "cp1254"),
        ("東京,大阪", "cp932"),
        ("北京,上海", "gb18030"),
        ("서울,부산", "cp949"),
        ("Café Süd", "mac_roman"),
        ("Café Süd", "cp850"),
    ],
)
def test_other_code_pages_are_never_misread(names, encoding, plain_rows):
    text = table(names, plain_rows)
    content = text.encode(encoding)
    try:
        assert decode(content, "a.csv") == text
    except InputError as error:
        assert text in [decode(content, "a.csv", choice) for choice, _ in error.faults[0].choices]


def test_a_code_page_that_alone_fits_is_taken():
    text, notes = table("Москва,Тверь,Нижний Новгород"), []
    assert decode(text.encode("cp1251"), "a.csv", notes=notes) == text
    assert notes == [
        'a.csv is not Unicode. It was read as cp1251, which gives "Москва Тверь Нижний".'
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table("Café").encode("utf-16")[:-1], "damaged"),
        (table("Café,Köln,Süd").encode() + b"Cr\xe8me", "not Unicode"),
    ],
)
def test_broken_unicode_is_refused(content, words):
    with pytest.raises(InputError, match=words):
        decode(content, "a.csv")
