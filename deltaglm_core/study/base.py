"""What every part of a study shares: it is validated, immutable, and refuses unknown keys."""

from difflib import get_close_matches
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictFloat, StrictInt, ValidationError, model_validator

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message

Level = StrictBool | StrictInt | StrictFloat | str
"""A factor's level as a study spells it. `2004`, `2004.0` and `"2004"` are one level."""

Name = Annotated[str, Field(min_length=1)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


class InvalidError(ValueError):
    """Raised by a validator; the user gets its message together with the key at fault."""

    def __init__(self, key: str, /, **values: Any) -> None:
        super().__init__(key)
        self.message = Message(key, **values)


class Part(BaseModel):
    """A table of a study file."""

    __slots__ = ("_fingerprints",)  # a slot, which pydantic neither copies nor compares
    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields and cls.model_config["extra"] == "forbid":
                nearest = get_close_matches(str(key).lower(), cls.model_fields, n=1, cutoff=0)[0]
                raise InvalidError("study.unknown_key", key=key, nearest=nearest)
        return data

    @classmethod
    def checked(cls, /, **values: Any) -> Self:
        """Build the part, raising `DeltaGLMError` if a value is wrong."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise _explained(error, values) from None

    def changed(self, /, **values: Any) -> Self:
        """A checked copy with other values."""
        if values and all(key in self.__dict__ and self.__dict__[key] is value for key, value in values.items()):
            return self
        return self.checked(**{**dict(self), **values})

    def fingerprint(self, *keys: str) -> str:
        """Text that is equal exactly when the values of `keys` (by default, all) are."""
        try:
            known: dict[frozenset[str], str] = object.__getattribute__(self, "_fingerprints")
        except AttributeError:
            object.__setattr__(self, "_fingerprints", known := {})
        if (wanted := frozenset(keys)) not in known:  # a page asks for the same ones dozens of times
            known[wanted] = repr(self.model_dump(include=set(keys) or None))
        return known[wanted]


def _explained(error: ValidationError, data: Any) -> DeltaGLMError:
    faults = error.errors()
    # A value that may take several forms fails once for each. The form that was meant fails furthest in.
    first = _place(faults[0]["loc"], data)
    alike = [fault for fault in faults if _place(fault["loc"], data).startswith(first)]
    meant = max(alike, key=lambda one: (_place(one["loc"], data).count("."), not one["type"].endswith("_type")))
    fault = next((fault for fault in faults if isinstance(fault.get("ctx", {}).get("error"), InvalidError)), meant)
    context = fault.get("ctx", {})
    if isinstance(context.get("error"), InvalidError):
        message = context["error"].message
    elif fault["type"] == "missing":
        message = Message("study.missing_key", key=str(fault["loc"][-1]))
    else:
        message = Message("study.wrong_value", value=repr(fault["input"])[:80], needed=_needed(fault["type"], context))
    place = _place(fault["loc"], data)
    if not place:
        return DeltaGLMError(message.key, **message.values)
    explained = DeltaGLMError("study.at_key", place=place, message=message)
    explained.study_key = place
    explained.cause = message
    return explained


def _place(location: tuple[int | str, ...], data: Any) -> str:
    """Spell a location as the file does, without the names that pydantic gives to a union's members."""
    place = ""
    for part in location:
        if isinstance(data, dict) and part in data:
            place, data = f"{place}.{part}", data[part]
        elif isinstance(data, list | tuple) and isinstance(part, int) and part < len(data):
            place, data = f"{place}[{part + 1}]", data[part]
    return place.removeprefix(".")


def _needed(kind: str, context: dict[str, Any]) -> Message:
    if kind == "literal_error":
        return Message("study.needs_choice", choices=context["expected"].replace(" or ", ", "))
    for bound, sign in (("gt", ">"), ("ge", "≥"), ("lt", "<"), ("le", "≤")):
        if bound in context:
            return Message("study.needs_bound", sign=sign, bound=context[bound])
    for prefixes, key in (
        (("too_short", "string_too_short"), "study.needs_more"),
        (("too_long", "string_too_long"), "study.needs_fewer"),
        (("int",), "study.needs_integer"),
        (("float", "finite"), "study.needs_number"),
        (("string",), "study.needs_text"),
        (("bool",), "study.needs_boolean"),
        (("tuple", "list"), "study.needs_list"),
        (("dict", "model"), "study.needs_table"),
    ):
        if kind.startswith(prefixes):
            return Message(key)
    return Message("study.needs_other")
