"""Notebook 61 in a real JupyterLab. Screenshots are left in runs/browser."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import pytest

import albp
from albp._files import shipped
from albp.io import read_plan
from tests.io.helpers import INPUTS

pytestmark = pytest.mark.browser

NOTEBOOK = "61_your_own_line.ipynb"
PATIENCE = 120  # seconds: the first solve compiles
LAMP = """Task,Description,Time,Sallittu,Predecessors
A,Place the foot,6,8,
B,Wire it,7,12,A
C,Fit the arm,7,10,A
D,Fit the shade,8,9,B
E,Pack,9,11,D
"""
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture
def lab(tmp_path):
    """The notebook's address in a JupyterLab of its own, on loopback."""
    shutil.copy(shipped("notebooks") / NOTEBOOK, tmp_path)
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(tmp_path / f".{name.lower()}") for name in folders}
    environment |= {"JUPYTER_TOKEN": secrets.token_hex(), "ALBP_HEADLESS": "0"}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    command += [
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    log = tmp_path / "lab.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            command, cwd=tmp_path, env=environment, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        info = json.loads(next(tmp_path.glob(".jupyter_runtime_dir/jpserver-*.json")).read_text())
        yield f"{info['url']}lab/tree/{NOTEBOOK}?token={info['token']}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


@pytest.fixture
def page():
    from playwright.sync_api import expect, sync_playwright

    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "put chromium on PATH, or set CHROMIUM to a browser's path"
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(viewport={"width": 1300, "height": 1300})
        page.set_default_timeout(PATIENCE * 1000)
        yield page
        browser.close()


def test_upload_correct_a_role_move_a_task_solve_again_and_download(
    lab, page, tmp_path, pytestconfig
):
    from playwright.sync_api import expect

    def photograph(name):
        form.screenshot(path=pytestconfig.rootpath / "runs" / "browser" / f"{name}.png")

    def upload(path):
        with page.expect_file_chooser() as chooser:
            form.get_by_role("button", name="Tasks").click()
        chooser.value.set_files(path)

    def set_cycle_time(value):
        form.get_by_role("textbox", name="Cycle time").fill(value)
        page.keyboard.press("Enter")

    page.goto(lab)
    expect(page.get_by_text("| Idle")).to_be_visible()
    page.add_style_tag(content="#react-toastify-container { display: none }")  # Jupyter's news
    page.evaluate("() => window.jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(page.get_by_text("Made with the quick profile")).to_be_visible()
    page.evaluate(
        """() => {
            const notebook = window.jupyterapp.shell.currentWidget.content;
            const has = cell => cell.model.sharedModel.getSource().startsWith('form =');
            return notebook.scrollToItem(notebook.widgets.findIndex(has), 'start');
        }"""
    )
    form = page.locator(".jp-OutputArea-output > .widget-vbox").first
    stations = form.locator("tr:has(> th:text-is('Stations')) > td")
    expect(stations).to_have_text("6")
    photograph("1_example")

    # The header says Time, but the planner wants the times that were allowed.
    table = tmp_path / "lamp.csv"
    table.write_text(LAMP)
    upload(table)
    expect(form).to_contain_text("lamp: 5 tasks, 4 arcs")
    outputs = page.locator(".jp-OutputArea")
    expect(outputs.filter(has_text=re.compile("desk.fan|Place the base"))).to_have_count(0)
    expect(outputs.locator("img")).to_have_count(0)
    form.get_by_label("Given").select_option(label="Cycle time")
    set_cycle_time("20")
    expect(stations).to_have_text("2")
    form.locator("select[title='Role of Sallittu']").select_option(label="time")
    expect(stations).to_have_text("3")
    photograph("2_corrected")

    form.get_by_label("Task", exact=True).select_option(label="B Wire it")
    form.get_by_label("To", exact=True).select_option(label="station 3")
    form.get_by_role("button", name="Move").click()
    expect(form.get_by_role("group", name="station 3")).to_contain_text("B (12)")
    expect(form.get_by_role("alert")).to_contain_text("the cycle time is 20")
    expect(form.get_by_text("Download lamp")).to_have_count(0)
    photograph("3_moved")

    form.get_by_role("button", name="Solve again").click()
    expect(form).to_contain_text("optimal")
    expect(stations).to_have_text("4")
    photograph("4_solved_again")
    with page.expect_download() as download:
        form.get_by_text("Download lamp_plan.xlsx").click()
    download.value.save_as(tmp_path / "plan.xlsx")
    balance = read_plan(albp.read(table, time_column="Sallittu"), tmp_path / "plan.xlsx")
    assert not albp.check(balance, cycle_time=20)
    assert [station.position for station in balance.stations if "B" in station.tasks] == [3]

    # The sections below the form follow it.
    page.get_by_role("button", name="Update").first.click()
    expect(page.locator(".jp-Notebook")).to_contain_text("The tasks of lamp")
    page.screenshot(path=pytestconfig.rootpath / "runs" / "browser" / "5_updated.png")

    upload(INPUTS / "bad_time.csv")
    expect(form.get_by_role("alert")).to_contain_text("'tbd'")
    expect(stations).to_have_count(0)
    photograph("6_fault")
