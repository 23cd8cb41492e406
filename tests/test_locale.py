"""No message lacks a language, a field or a use."""

import ast
import re
import tomllib
from importlib import import_module
from pathlib import Path
from string import Formatter
from typing import Literal

import pytest

from deltaglm_core.locale import LANGUAGES, Message, Translator, language_from
from deltaglm_core.locale.catalogue import area
from tests.message_keys import computed_keys, pattern

ROOT = Path(__file__).parents[1]
ENTRIES = {
    f"{path.stem}.{name}": entry
    for path in (ROOT / "deltaglm_core" / "locale" / "messages").glob("*.toml")
    for name, entry in tomllib.loads(path.read_text(encoding="utf-8")).items()
}
AREAS = {key.partition(".")[0] for key in ENTRIES}
NOT_KEYS = {"data.frame", "server.address", "server.allowedHosts", "server.headless", "server.port"}
FILE_ENDINGS = {"toml", "csv", "html", "docx", "xlsx", "txt", "py", "css", "js", "svg", "png", "zip", "json", "lock"}


def forms(template):
    return list(template.values()) if isinstance(template, dict) else [template]


def fields(template):
    named = {name for text in forms(template) for _, name, _, _ in Formatter().parse(text) if name}
    return named | ({"count"} if isinstance(template, dict) else set())


@pytest.fixture(scope="module")
def modules():
    sources = [ROOT / "app.py", *(ROOT / "pages").rglob("*.py"), *(ROOT / "deltaglm_core").rglob("*.py")]
    return {path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8")) for path in sources}


@pytest.fixture(scope="module")
def nodes(modules):
    return [node for module in modules.values() for node in ast.walk(module)]


def is_key(node):
    found = (
        isinstance(node, ast.Constant)
        and isinstance(node.value, str)
        and re.fullmatch(r"(\w+)\.(\w*[^\W_])", node.value)
    )
    return bool(found) and found[1] in AREAS and found[2] not in FILE_ENDINGS and found[0] not in NOT_KEYS


def test_every_message_has_both_languages_with_the_same_fields():
    assert [key for key, entry in ENTRIES.items() if not {"en", "fr"} <= set(entry) <= set(LANGUAGES)] == []
    assert [key for key, entry in ENTRIES.items() if not all(forms(entry["en"]) + forms(entry["fr"]))] == []
    assert [
        key for key, entry in ENTRIES.items() if fields(entry["en"]) - {"count"} != fields(entry["fr"]) - {"count"}
    ] == []
    plurals = [(key, text) for key, entry in ENTRIES.items() for text in entry.values() if isinstance(text, dict)]
    assert [key for key, text in plurals if set(text) != {"one", "other"}] == []


def test_no_french_sentence_is_a_copy_of_the_english():
    def words(template):
        return re.findall(r"[A-Za-z]{3,}", re.sub(r"\{.*?\}", "", forms(template)[0]))

    assert [key for key, entry in ENTRIES.items() if entry["en"] == entry["fr"] and len(words(entry["en"])) > 3] == []


def test_every_key_in_the_code_has_a_message_and_every_message_is_used(nodes):
    inside_formats = {id(part) for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    keys = {node.value for node in nodes if is_key(node) and id(node) not in inside_formats}
    patterns = {pattern(node, AREAS) for node in nodes if isinstance(node, ast.JoinedStr)} - {None}
    assert sorted(keys - set(ENTRIES)) == []
    quoted = " ".join(path.read_text(encoding="utf-8") for path in (ROOT / "deltaglm_core").rglob("*.html"))
    keys |= set(re.findall(r"""\bt\(["'](\w+\.\w+)["']""", quoted))
    unused = set(ENTRIES) - keys - {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert sorted(key for key in unused if not any(re.fullmatch(each, key) for each in patterns)) == []


def test_computed_keys_exist(modules):
    wanted, patterns = set(), set()
    for path, module in modules.items():
        if found := {pattern(node, AREAS) for node in ast.walk(module) if isinstance(node, ast.JoinedStr)} - {None}:
            is_script = path.parent.name == "pages"
            constants = {} if is_script else vars(import_module(".".join(path.with_suffix("").parts)))
            wanted |= set(computed_keys(module, AREAS, constants))
            patterns |= found
    assert len(wanted) > 50
    assert sorted(wanted - set(ENTRIES)) == []
    assert sorted(each for each in patterns if not any(map(re.compile(each).fullmatch, ENTRIES))) == []


@pytest.mark.parametrize(
    ("source", "endings"),
    [
        ("[t(f'index.of_{half}') for half in ('a', 'b')]", "ab"),
        ("for half, fit in FITS.items(): t(f'index.of_{half}')", "cd"),
        ("radio(visit, label, FITS, format_func=lambda half: t(f'index.of_{half}'))", "cd"),
        ("def say(half: Half): t(f'index.of_{half}')", "ef"),
        ("def say(half): t(f'index.of_{half}')\nsay('g')", "g"),
        ("[t(f'index.of_{half}') for half in ('a', 'b') if half != 'a']", ""),
    ],
)
def test_the_values_of_a_computed_key_are_found(source, endings):
    constants = {"FITS": {"c": 1, "d": 2}, "Half": Literal["e", "f"]}
    assert list(computed_keys(ast.parse(source), AREAS, constants)) == [f"index.of_{end}" for end in endings]


def test_a_message_that_is_made_and_never_worded_is_checked_too(every_message_exists):
    Message("index.no_such_" + "message")
    assert every_message_exists.pop() == "index.no_such_message"


def test_every_call_gives_the_fields_that_its_message_needs(nodes):
    calls = [node for node in nodes if isinstance(node, ast.Call) and node.args and is_key(node.args[0])]
    lacking = []
    for call in calls:
        given, key = {keyword.arg for keyword in call.keywords}, call.args[0].value
        name = ast.unparse(call.func).rpartition(".")[2]
        if name in ("t", "plain", "html", "markdown", "Message", "DeltaGLMError", "InvalidError") and None not in given:
            lacking += [(key, field) for text in ENTRIES.get(key, {}).values() for field in fields(text) - given]
    assert len(calls) > 500
    assert lacking == []


@pytest.mark.parametrize(
    ("value", "english", "french"),
    [
        (1234.5, "1,230", "1\u202f230"),
        (-0.012345, "−0.0123", "−0,0123"),
        (3e-9, "3.00e-09", "3,00e-09"),
        (-0.0, "0", "0"),
    ],
)
def test_numbers(value, english, french):
    assert (Translator("en").number(value), Translator("fr").number(value)) == (english, french)


def test_lists_plurals_and_years():
    message = Message("index.years_no_catch", years=[2009, 2012], count=2)
    assert Translator("fr")(message).startswith("Aucune capture en 2009 et 2012\u00a0: l’indice")
    assert "2018 and 20 others" in str(Message("index.cell", levels=range(2000, 2060, 2)))
    assert str(Message("index.cell", levels=[*range(1971, 1992), 1995, 1996])) == "1971–1991, 1995 and 1996"
    assert (str(Message("common.others", count=1)), str(Message("common.others", count=1200))) == (
        "1 other",
        "1,200 others",
    )


def test_a_users_text_stays_text():
    message = Message("index.level", factor="{level}", level="<b>**x**</b> %{y}")
    assert Translator().plain(message) == "{level} = <b>**x**</b> %{y}"
    assert Translator().html(message) == "{level} = &lt;b&gt;**x**&lt;/b&gt; %&#123;y}"
    assert r"\<b\>\*\*x\*\*" in Translator().markdown(message)


def test_the_language_follows_the_tag():
    assert [language_from(tag) for tag in ("fr-SN", "FR", "fr_GN.UTF-8", "en-GB", "pt", None)] == ["fr"] * 3 + [
        "en"
    ] * 3


def test_a_third_language_needs_one_line_and_falls_back_to_english(monkeypatch):
    monkeypatch.setitem(LANGUAGES, "pt", "pt_PT")
    monkeypatch.setitem(area("common")["year"], "pt", "Ano")
    t = Translator(language_from("pt-CV"))
    assert (t("common.year"), t("common.series"), t.number(-0.25)) == ("Ano", "Series", "−0,25")
    assert t("index.cell", levels=["a", "b", 0.5]) == "a, b e 0,5"


def test_no_code_takes_every_language_but_french_for_english(nodes):
    compared = (node for node in nodes if isinstance(node, ast.Compare) and "language" in ast.unparse(node.left))
    assert [ast.unparse(node) for node in compared if "'fr'" in ast.unparse(node)] == []
