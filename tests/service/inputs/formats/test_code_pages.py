import pytest

from tests.service.inputs.samples import read, refusal, values_of, warnings_of

NAMES = {
    "cp932": ["札幌市", "函館市", "小樽市"],
    "gbk": ["北京", "上海", "广州"],
    "cp950": ["臺北市", "高雄市"],
    "cp949": ["서울", "부산", "대구"],
    "cp1251": ["Москва", "Тула", "Омск"],
    "cp1253": ["Αθήνα", "Πάτρα"],
    "cp1256": ["القاهرة", "أسوان"],
    "cp1250": ["Kraków", "Łódź", "Gdańsk", "Warszawa"],
    "iso8859-2": ["Plzeň", "České Budějovice", "Třebíč", "Brno"],
    "cp1254": ["İzmir", "Eskişehir", "Muğla", "Ankara"],
    "cp1257": ["Šiauliai", "Klaipėda", "Panevėžys", "Vilnius"],
    "cp850": ["Köln", "Düren", "Gießen"],
    "mac_roman": ["Köln", "Düren", "Orléans"],
}
WESTERN = [
    ["Köln", "Düren", "Gießen", "Überlingen"],
    ["Orléans", "Besançon", "Sète", "L'Haÿ-les-Roses", "Vandœuvre", "ÉVRY"],
    ["A Coruña", "Ávila", "Nº 5"],
    ["São João", "Guimarães", "1ª Zona"],
    ["Tromsø", "Ærøskøbing", "Ålesund", "Mjøsa"],
    ["Forlì", "Cantù", "L’Aquila", "Nord – Est"],
    ["Þórshöfn", "Ísafjörður"],
    ["Hämeenlinna", "Äänekoski", "Pääjärvi"],
    ["Genève", "Málaga", "Zürich", "Tromsø"],
]


def table(names, header="name,x,y,demand"):
    return header + "\n" + "".join(f"{name},{at},0,7\n" for at, name in enumerate(names))


@pytest.mark.parametrize(("page", "names"), NAMES.items(), ids=NAMES)
def test_another_code_page_is_asked_for_and_then_read(page, names):
    content = table(names).encode(page)
    assert "--encoding" in refusal(content)
    assert values_of(content, "id", encoding=page) == names


def test_the_refusal_shows_what_each_choice_gives():
    assert 'cp1251 gives "Москва Тула"' in refusal(table(NAMES["cp1251"]).encode("cp1251"))


@pytest.mark.parametrize("names", WESTERN, ids=lambda names: names[0].encode("ascii", "ignore").decode())
def test_western_names_need_no_flag(names):
    assert values_of(table(names).encode("cp1252"), "id") == names


@pytest.mark.parametrize(
    ("page", "header"), [("cp932", "名称,緯度,経度,人口"), ("cp1251", "Город,Широта,Долгота,Население")]
)
def test_headers_prove_the_code_page(page, header):
    assert values_of(table(NAMES[page], header).encode(page), "id") == NAMES[page]


def test_text_that_is_not_used_needs_no_code_page():
    assert values_of(table(NAMES["cp1251"], "remark,x,y,demand").encode("cp1251"), "demand") == [7] * 3


def test_a_header_that_may_be_the_demand_does():
    assert "--encoding" in refusal("id,x,y,Вызовы\na,1,2,3".encode("cp1251"))


def test_letters_of_several_languages_are_a_doubt():
    assert "--encoding" in warnings_of(table(WESTERN[-1]).encode("cp1252"))


def test_the_flag_spares_files_that_are_plainly_unicode():
    names = NAMES["cp1251"]
    request = read(table(names), table(names, "name,x,y,cost").encode("cp1251"), encoding="cp1251")
    assert [[row["id"] for row in request.instance[part]] for part in ("demand_points", "sites")] == [
        names
    ] * 2


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("klingon", "not a known code page"),
        ("base64", "not a known code page"),
        ("utf-8", "line 2: this is not utf-8"),
    ],
)
def test_a_wrong_code_page(encoding, expected):
    assert expected in refusal(table(["Köln"]).encode("cp1252"), encoding=encoding)
