"""A publisher who keeps a book through the API."""

import json
from bisect import bisect
from datetime import date, datetime, time
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from allocation.jobs.queue import ready_jobs
from allocation.jobs.tasks import run_next_job

WEEKLY = {"name": "Home page", "size": "100x50", "start": "2027-01-04"}


class Clock:
    day = date(2027, 1, 1)

    def now(self, zone):
        return datetime.combine(self.day, time(12), zone)


def work():
    while ready_jobs().exists():
        run_next_job()


def as_fields(terms):
    """`first` stands for “from”, and bytes are a file."""
    fields = {"from" if name == "first" else name: value for name, value in terms.items()}
    names = {"picture": "logo.png", "prices": "ads.csv", "images": "ads.zip"}
    files = {role: SimpleUploadedFile(names[role], fields[role]) for role in names.keys() & fields}
    return fields | files


class Desk:
    def __init__(self, client, address):
        self.client, self.address = client, address
        self.token = address.rpartition("/")[2]

    @classmethod
    def open(cls, client, **fields):
        fields = {"name": "Home page"} | fields if "allocation" in fields else WEEKLY | fields
        response = client.post("/api/books", fields)
        assert response.status_code == 201, response.content
        return cls(client, response["Location"])

    def get(self, path="", **query):
        response = self.client.get(self.address + path, as_fields(query))
        assert response.status_code == 200, response.content
        return response.json()

    def send(self, action, **terms):
        return self.client.post(f"{self.address}/proposals", as_fields({"action": action, **terms}))

    def propose(self, action, **terms):
        response = self.send(action, **terms)
        assert response.status_code == 202, response.content
        work()
        proposal = self.client.get(response["Location"]).json()
        assert proposal["status"] == "done", proposal
        return proposal | {"address": response["Location"], "due": Decimal(proposal["due"])}

    def confirm(self, proposal):
        return self.client.post(f"{proposal['address']}/confirm")

    def change(self, action, **terms):
        proposal = self.propose(action, **terms)
        response = self.confirm(proposal)
        assert response.status_code == 200, response.content
        return proposal

    def book(self, name, first, until, price=400, size="50x50", **terms):
        """The days are in 2027, as in 01-04. Returns the booking's key."""
        days = {"first": f"2027-{first}", "until": f"2027-{until}"}
        return self.change("book", name=name, price=price, size=size, **days, **terms)["booking"]

    def booking(self, key):
        return next(each for each in self.get()["bookings"] if each["key"] == key)

    def billed(self, key):
        return Decimal(self.booking(key)["billed"])

    def script_data(self):
        script = self.client.get(self.get()["script_url"]).text
        return json.loads(script.rpartition("\n})(")[2].removesuffix(");\n"))

    def links_in(self, slots):
        """Returns what the script shows in each of the API's slots: a rectangle by its link."""
        data, links = self.script_data(), {}
        for slot in slots:
            index = slot["number"] - 1
            if slot["from"]:
                noon = datetime.fromisoformat(f"{slot['from']}T12:00Z").timestamp()
                index = bisect(data["starts"], noon) - 1
            banner = dict(enumerate(data["banners"])).get(index) or data["unsold"] or ("", [])
            ads = ((data["ads"][ad], x, y) for ad, x, y in banner[1])
            links[slot["number"]] = {ad[2]: (x, y, ad[0], ad[1]) for ad, x, y in ads}
        return links

    def weeks_of(self, key):
        slots = self.get("/slots", first="2027-01-01", until="2027-12-31")
        return [s["number"] for s in slots if key in [at["booking"] for at in s["placements"]]]
