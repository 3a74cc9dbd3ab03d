"""The shell of the studio, in Chromium."""


def test_it_opens(tab):
    assert tab.evaluate("import('./api.js').then((api) => api.ask('files'))")["models"] == []
