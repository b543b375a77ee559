"""Lists that are past a limit. Run as a module, it prints their refusals under capped resources."""

import json
import resource
import time

import psutil

from allocation.findings import InputError
from tests.intake.reading import read_document

MEMORY = 400_000_000  # on top of what the imports take
SECONDS_EACH = 10  # of processor time

VALUES, COLLECTIONS = "over 1,500,000 values", "over 250,000 lists and mappings"
ALIASES, DEEP = "values once its aliases are written out", "over 20 levels deep"
CHARACTERS, KEYS = "over 50,000,000 characters", "over 100,000 different keys"
NUMBER, ADS = "number or an unquoted key of over 1,000 characters", "limit of 50,000 ads"


def each(template, count, start=0):
    return "".join(template.replace("#", str(n)) for n in range(start, count))


def chain(first, template, count):
    """Return YAML anchors of which each refers, as `*?`, to the one before."""
    later = (f"a{n}: &a{n} {template.replace('?', f'a{n - 1}')}\n" for n in range(1, count))
    return f"a0: &a0 {first}\n" + "".join(later)


DOTTED = "a." * 30_000 + "a"
LONG = "x" * 100_000

# By file name: a function that returns the text, and words of its refusal.
LISTS = {
    "dotted-key.toml": (lambda: f"{DOTTED} = 1", DEEP),
    "dotted-header.toml": (lambda: f"[{DOTTED * 5}]\nb.c = 1", DEEP),
    "dotted-array-header.toml": (lambda: f"[[{DOTTED * 5}]]", DEEP),
    "dotted-inline.toml": (lambda: f"a = {{{DOTTED * 5} = 1}}", DEEP),
    "dotted-quoted.toml": (lambda: "b = '\\'\n" + '"=\\"" . \',\'.' * 15_000 + "a = 1", DEEP),
    "many-dotted-keys.toml": (lambda: each("k#" + ".a" * 18 + " = 1\n", 50_000), COLLECTIONS),
    "many-keys.toml": (lambda: each("k#=1\n", 1_600_000), VALUES),
    "different-keys.toml": (lambda: each("k#=1\n", 1_400_000), KEYS),
    "empty-tables.toml": (lambda: "[[a]]\n" * 3_500_000, VALUES),
    "tiny-values.toml": (lambda: "a = [" + "1," * 10_000_000 + "]", VALUES),
    "integer.toml": (lambda: "a = " + "1" * 20_000_000, NUMBER),
    "hexadecimal.toml": (lambda: "a = 0x" + "f_f" * 7_000_000, NUMBER),
    "deep.toml": (lambda: "a = " + "[" * 100_000, DEEP),
    "long-key.toml": (
        lambda: f'[[ad]]\nlogo = "a.png"\n[ad."{LONG}"]\n' + each("k# = 1\n", 40_000),
        CHARACTERS,
    ),
    "small-mappings.yml": (lambda: "- a1: b\n" * 499_000 + "- " + "[" * 25, COLLECTIONS),
    "small-mappings.json": (lambda: "[" + '{"a":1},' * 490_000 + "1]", COLLECTIONS),
    "aliased-text.yml": (
        lambda: f"- {{name: &t {LONG}, logo: a.png, tags: [{'*t, ' * 30_000}]}}",
        CHARACTERS,
    ),
    "aliased-ad.yml": (
        lambda: f"- &a {{name: {LONG}, logo: a.png}}\n" + "- *a\n" * 30_000,
        CHARACTERS,
    ),
    "nested-aliases.yml": (lambda: chain("[{x: y}]", f"[{'*?,' * 18}]", 9), ALIASES),
    "deep-aliases.yml": (lambda: chain("[x]", "[*?]", 5000), DEEP),
    "merges.yml": (lambda: f"- &a {{{each('k#: 1,', 8000)}}}\n" + "- <<: *a\n" * 8000, ALIASES),
    "merged-list.yml": (
        lambda: f"- &a {{}}\n- &b [{'*a,' * 30_000}]\n" + "- <<: *b\n" * 30_000,
        ALIASES,
    ),
    "repeated-keys.yml": (lambda: "a: b\na: c\n" * 700_000, "keys that stand twice"),
    "many-keys.yml": (lambda: each("k#: 1\n", 1_400_000), KEYS),
    "empty-mappings.yml": (lambda: "[" + "{}," * 7_000_000 + "]", VALUES),
    "tiny-values.yml": (lambda: "- a\n" * 5_000_000, VALUES),
    "documents.yml": (lambda: "---\n" * 5_000_000, VALUES),
    "directives.yml": (lambda: each("%TAG !t#! x\n", 100_000) + "--- a", "%TAG directives"),
    "long-tags.yml": (lambda: f"%TAG ! {LONG}\n---\n" + "- !a b\n" * 300_000, CHARACTERS),
    "deep.yml": (lambda: "- " * 100_000, DEEP),
    "empty-mappings.json": (lambda: "[" + "{}," * 7_000_000 + "{}]", VALUES),
    "fewer-mappings.json": (lambda: "[" + "{}," * 600_000 + "{}]", COLLECTIONS),
    "tiny-values.json": (lambda: "[" + "1," * 10_000_000 + "1]", VALUES),
    "tiny-strings.json": (lambda: "[" + '"",' * 7_000_000 + '""]', VALUES),
    "many-names.json": (lambda: "[" + '"a",' * 1_000_000 + '"a"]', ADS),
    "many-keys.json": (lambda: "[{" + each('"k#":1,', 500_000) + '"logo":"a.png"}]', KEYS),
    "integer.json": (lambda: "[" + "1" * 20_000_000 + "]", NUMBER),
    "deep.json": (lambda: '{"a":' * 100_000, DEEP),
    "long-key.json": (
        lambda: f'[{{"logo": "a.png", "{LONG}": {{' + each('"k#":1,', 40_000) + '"k":1}}]',
        CHARACTERS,
    ),
    "long-title.json": (
        lambda: json.dumps([{"title": LONG, "sponsors": [{"logo": "a.png"}] * 40_000}]),
        "over 1,000 characters long",
    ),
}


def refusal(name, text):
    try:
        read_document(name, text)
    except (InputError, MemoryError) as error:
        return str(error) or "MemoryError"
    return "accepted"


def cap(kind, most):
    resource.setrlimit(kind, (most, resource.getrlimit(kind)[1]))


if __name__ == "__main__":
    cap(resource.RLIMIT_CORE, 0)
    cap(resource.RLIMIT_DATA, psutil.Process().memory_info().data + MEMORY)
    for name, (text, _) in LISTS.items():
        cap(resource.RLIMIT_CPU, int(time.process_time()) + SECONDS_EACH)
        print(json.dumps([name, refusal(name, text())]), flush=True)
