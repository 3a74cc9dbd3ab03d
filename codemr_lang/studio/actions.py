"""All that the browser can ask for, by the names that `ask` in static/api.js gives."""

from codemr_lang.studio import files, language, lessons
from codemr_lang.studio.studio import Action

ACTIONS: dict[str, Action] = {
    "editor.colours": language.colours,
    "editor.faults": language.faults,
    "editor.formulation": language.formulation,
    "editor.hover": language.hover,
    "editor.completions": language.completions,
    "editor.format": language.format_text,
    "files": files.listing,
    "lessons.contents": lessons.contents,
    "lessons.read": lessons.read,
    "lessons.model": lessons.model,
    "lessons.output": lessons.output,
    "lessons.check": lessons.check,
}
