"""All that the browser can ask for, by the names that `ask` in static/api.js gives."""

from codemr_lang.studio import files, language, lessons, runs, uploads
from codemr_lang.studio.studio import Action

ACTIONS: dict[str, Action] = {
    "editor.colours": language.colours,
    "editor.faults": language.faults,
    "editor.formulation": language.formulation,
    "editor.hover": language.hover,
    "editor.completions": language.completions,
    "editor.format": language.format_text,
    "files": files.listing,
    "open": files.open_model,
    "new": files.new_model,
    "save": files.save,
    "keep-draft": files.keep_draft,
    "drop-draft": files.drop_draft,
    "upload": uploads.upload,
    "tables": uploads.tables,
    "start": runs.start,
    "stop": runs.stop,
    "progress": runs.progress,
    "downloads": runs.downloads,
    "lessons.contents": lessons.contents,
    "lessons.remember": lessons.remember,
    "lessons.read": lessons.read,
    "lessons.model": lessons.model,
    "lessons.output": lessons.output,
    "lessons.check": lessons.check,
}
