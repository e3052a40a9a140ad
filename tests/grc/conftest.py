import pytest


@pytest.fixture(scope="session")
def qt_application():
    from PyQt5.QtWidgets import QApplication

    return QApplication(["test", "-platform", "offscreen"])
