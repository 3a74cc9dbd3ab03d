"""In a real kernel."""

import html

import pytest

from codemr_lang.resources import EXAMPLES

manager = pytest.importorskip("jupyter_client.manager")


@pytest.fixture(scope="module")
def cell():
    kernel, client = manager.start_new_kernel(kernel_name="python3")

    def run(code):
        shown = {}

        def collect(message):
            content = message["content"]
            if message["msg_type"] == "stream":
                shown[content["name"]] = shown.get(content["name"], "") + content["text"]
            shown.update(content.get("data", {}))

        reply = client.execute_interactive(code, output_hook=collect, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        return shown

    run("%load_ext codemr_lang")
    yield run
    client.stop_channels()
    kernel.shutdown_kernel(now=True)


def test_a_cell_is_a_model_and_its_run_shows_itself(cell):
    shown = cell("%%msn run\n" + (EXAMPLES / "first.msn").read_text())
    assert "scenarios are satisficing" in shown["stdout"]
    assert "<svg" in shown["image/svg+xml"]
    assert "stderr" not in shown
    assert "Tables and chairs" in html.unescape(cell("run")["text/html"])
    assert cell("run.figures()['isom-goals']")["image/png"]


def test_records_make_a_data_frame(cell):
    cell("%%msn run\n" + (EXAMPLES / "priorities.msn").read_text())
    frame = cell(
        "import "
        "pandas\nprint(pandas.DataFrame(run.records()).set_index('scenario').Women.to_dict())"
    )
    assert frame["stdout"] == "{1: 30, 2: 35}\n"


def test_a_fault_is_a_message_with_the_line_of_the_cell(cell):
    assert cell("%%msn run\nFind\n  x in 0..")["stderr"].startswith("model:3:")
    assert cell("print('run' in globals())")["stdout"] == "False\n"
