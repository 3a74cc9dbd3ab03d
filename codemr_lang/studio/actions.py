"""All that the browser can ask for, by the names that `ask` in static/api.js gives."""

from codemr_lang.studio import files, lessons
from codemr_lang.studio.studio import Action

ACTIONS: dict[str, Action] = {
    "files": files.listing,
    "lessons.contents": lessons.contents,
    "lessons.read": lessons.read,
    "lessons.model": lessons.model,
    "lessons.output": lessons.output,
    "lessons.check": lessons.check,
}
