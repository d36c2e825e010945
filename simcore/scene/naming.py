"""How sentences name a scene's elements and settings."""

from simcore.parameters import quoted


def name_element(noun: str, name: str) -> str:
    """Return an element's name with its kind, as in 'the east door', 'door 3' or 'the door "main"'."""
    name = " ".join(name.split())
    words, last = name.lower().split(), noun.split()[0]
    if last not in words and f"{last}s" not in words:
        return f"the {noun} {quoted(name)}"
    return name if words[0] == "the" or (words[0] == last and len(words) > 1) else f"the {name}"


def lower_first(label: str) -> str:
    """Return a label as it stands inside a sentence. One that begins with an abbreviation stays as it is."""
    return label if label[:2].isupper() else label[:1].lower() + label[1:]


def upper_first(words: str) -> str:
    """Return some words as they begin a sentence."""
    return words[:1].upper() + words[1:]
