import random

import pytest
import yaml

from calibreport import InputError
from calibreport.settings import limits, safe_yaml
from calibreport.settings.files import dump_yaml, load_yaml


@pytest.fixture(params=[safe_yaml._PARSER, yaml.SafeLoader], ids=["fastest", "pure-python"])
def load(request, tmp_path, monkeypatch):
    monkeypatch.setattr(safe_yaml, "_PARSER", request.param)

    def load(content, reader=load_yaml):
        file = tmp_path / "file.yml"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return reader(file)

    return load


@pytest.mark.parametrize(
    "word", ["yes", "no", "on", "Off", "010", "0x1F", "1:30", "1_000", "2020-01-31", ".inf"]
)
def test_words_that_old_yaml_converts_stay_text(load, word):
    assert load(f"{word}: {word}") == {word: word}


def test_decimal_numbers_truths_and_nulls_are_typed(load):
    loaded = load("[1, -2, 0.5, 1e-3, .5, true, FALSE, null, ~, '1', !!str 2]")
    assert repr(loaded) == repr([1, -2, 0.5, 0.001, 0.5, True, False, None, None, "1", "2"])


def test_text_mode_keeps_spelling_and_lines(load):
    loaded = load("a: 1.50\n\nb: [TRUE, 1e3]\nc:\n", safe_yaml.load_yaml_as_text)
    assert loaded == {"a": "1.50", "b": ["TRUE", "1e3"], "c": None}
    assert loaded.lines == {"a": 1, "b": 3, "c": 4}


def test_aliases_and_merges(load):
    assert load("a: &x {p: 1, q: 2}\nb: {q: 3, <<: *x}\nc: *x") == {
        "a": {"p": 1, "q": 2},
        "b": {"p": 1, "q": 3},
        "c": {"p": 1, "q": 2},
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_encodings(load, encoding):
    assert load("a: Åland\r\n".encode(encoding)) == {"a": "Åland"}


def test_tags_run_no_code(load, tmp_path):
    with pytest.raises(InputError, match=r"line 1: the tag .* is not allowed"):
        load(f"a: !!python/object/apply:os.mkdir ['{tmp_path / 'made'}']")
    assert not (tmp_path / "made").exists()


DOUBLING = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(30))
REFUSED = {
    "line 3: 'a' was already given on line 1": "a: 1\nb: 2\na: 3",
    "line 2: 1.0 was already given": "1: a\n1.0: b",
    "line 2: a second document": "a: 1\n---\nb: 2",
    "line 2: .*not tabs": "a:\n\t- 1",
    "line 1: .*Windows path": r'a: "C:\Users\me"',
    "line 1: .*quote text with braces": "a: {risk: risk_{t}}",
    "line 1: a key must be plain text": "[a]: 1",
    "line 1: '<<' must be followed": "<<: 1",
    "line 1: .x names no earlier value": "a: &x [*x]",
    "line 2: this is not UTF-8": b"a: 1\nb: \xc5land",
    "not text": "a: \0",
    "line 1: values are nested more than 20": "[" * 100,
    "line 20: values are nested more than 20": CHAIN,
    "aliases written out": DOUBLING,
    "larger than 5,000,000 bytes": "#" * (limits.YAML_BYTES + 1),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_the_line(load, message):
    with pytest.raises(InputError, match=message):
        load(REFUSED[message])


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"Cannot read .*absent\.yml"):
        load_yaml(tmp_path / "absent.yml")


def test_any_text_survives_writing_and_reading(load):
    rng = random.Random(1)
    pieces = [*"{}[]:,#&*!|>'\"%@`-?=~ \n\t\x85\u2028.eE019é", "null", "true", "<<", "no"]
    words = {"".join(rng.choices(pieces, k=rng.randint(0, 4))) for _ in range(600)} | {"1e3", "1.", "<<"}
    document = {word: [word] for word in sorted(words)}
    assert load(dump_yaml(document)) == document


def test_noise_gives_data_or_a_clear_error(load):
    rng = random.Random(2)
    pieces = [*"{}[],#!|>'\"%?\\\n\t", ": ", "- ", "&a ", "*a", "<<", "a", "1", "  ", "---"]
    refused = 0
    for _ in range(400):
        try:
            load("".join(rng.choices(pieces, k=rng.randint(1, 12))))
        except InputError as problem:
            refused += "file.yml" in str(problem)
    assert 0 < refused < 400
