"""A book on a real server, kept through the API."""

import requests

from tests.support.servers import Site


class RemoteBook:
    def __init__(self, site, **fields):
        response = requests.post(f"{site.url}/api/books", {"name": "Home page", **fields})
        assert response.status_code == 201, response.text
        self.address = response.headers["Location"]

    def get(self, path=""):
        response = requests.get(self.address + path)
        assert response.status_code == 200, response.text
        return response.json()

    def send(self, files=None, **terms):
        """Returns the address of the proposal, which may not be worked out yet."""
        response = requests.post(f"{self.address}/proposals", terms, files=files)
        assert response.status_code == 202, response.text
        return response.headers["Location"]

    def propose(self, files=None, **terms):
        address = self.send(files, **terms)
        proposal = Site.wait(address, seconds=300, every=0.01)
        assert proposal["status"] == "done", proposal
        return proposal | {"address": address}

    @staticmethod
    def confirm(proposal):
        return requests.post(f"{proposal['address']}/confirm")

    def change(self, files=None, **terms):
        proposal = self.propose(files, **terms)
        response = self.confirm(proposal)
        assert response.status_code == 200, response.text
        return proposal
