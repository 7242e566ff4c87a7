"""The query page, in Chromium."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from support.process import wait_until

# The browser has no business with any host but the endpoint.
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-proxy-server",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.ignore_local_proxy_environment_variables()
    for flag in (*FLAGS, f"--user-data-dir={tmp_path_factory.mktemp('profile')}",
                 *(["--no-sandbox"] if os.geteuid() == 0 else [])):
        options.add_argument(flag)
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def texts(browser, selector):
    return [found.text for found in browser.find_elements(By.CSS_SELECTOR, selector)]


def run(browser, query=None):
    if query:
        box = browser.find_element(By.ID, "query")
        box.clear()
        box.send_keys(query, Keys.CONTROL, Keys.ENTER)
    else:
        browser.find_element(By.ID, "run").click()
    wait_until(lambda: not browser.find_element(By.ID, "cancel").is_enabled())


@pytest.mark.parametrize("path", ["/", "/sparql", "/sparql/"])
def test_first_query_gives_a_table_of_text(browser, endpoint, path):
    browser.get(endpoint.root + path)
    run(browser)
    assert texts(browser, "th") == ["s", "p", "o"]
    assert texts(browser, "#status")[0].startswith("7 rows")
    assert {"Charles @en", "1815 xsd:integer", "<img src=x onerror=alert(1)> & é",
            "javascript:alert(1)"} <= set(texts(browser, "td"))
    assert texts(browser, "#result img, #result a:not([href^='http://'])") == []


def test_other_answers_and_errors(browser, endpoint):
    browser.get(endpoint.root)
    run(browser, "ASK { ?s ?p 1815 }")
    assert texts(browser, "#result") == ["true"]
    run(browser, "SELECT ?s {")
    assert "line 1" in texts(browser, "#error")[0]
    assert texts(browser, "#result") == [""]
    run(browser, "CONSTRUCT WHERE { ?s ?p 1815 }")
    assert "1815" in texts(browser, "#result pre")[0]
    assert texts(browser, "#error") == [""]

    browser.refresh()
    assert browser.find_element(By.ID, "query").get_property("value").startswith("CONSTRUCT")
