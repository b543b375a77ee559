"""A publisher who uses a book's pages, as a browser without JavaScript does."""

from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.books.desk import work


class Page(HTMLParser):
    """A page's text, links and forms. Each form has the fields that a browser would send."""

    def __init__(self, client, response):
        super().__init__()
        self.client, self.html = client, response.content.decode()
        self.status, self.address = response.status_code, response.wsgi_request.get_full_path()
        self.forms, self.buttons, self.links, self.images = [], {}, {}, []
        self._words, self._open, self._select = [], {}, None
        self.feed(self.html)
        self.text = " ".join(" ".join(self._words).split())

    @classmethod
    def at(cls, client, address):
        return cls(client, client.get(address))

    def handle_starttag(self, tag, attributes):
        has = self._open = dict(attributes) | {"tag": tag}
        if tag == "form":
            self.forms.append(has | {"fields": {}})
        elif tag in ("img", "image") and "/books/" in (source := has.get("src") or has["href"]):
            self.images.append(source)
        elif tag == "select":
            self._select = has["name"]
        elif tag == "option" and (
            "selected" in has or self._select not in self.forms[-1]["fields"]
        ):
            self.forms[-1]["fields"][self._select] = has["value"]
        elif tag == "input" and "name" in has and has.get("type") != "file":
            is_a_choice = has.get("type") in ("radio", "checkbox")
            if "checked" in has or not is_a_choice:
                self.forms[-1]["fields"][has["name"]] = has.get("value") or ""

    def handle_endtag(self, tag):
        self._open = {}

    def handle_data(self, data):
        self._words.append(data)
        if self._open.get("tag") == "a":
            self.links[data] = self._open["href"]
        elif self._open.get("tag") == "button":
            owners = [form for form in self.forms if form.get("id", "") == self._open.get("form")]
            self.buttons[data] = (owners or self.forms)[-1], self._open

    def fields(self, label):
        return self.buttons[label][0]["fields"]

    def follow(self, label):
        return Page.at(self.client, self.links[label])

    def press(self, label, works=True, **typed):
        """`first` stands for “from”, and a pair of a name and bytes is a file."""
        form, button = self.buttons[label]
        fields = form["fields"] | ({button["name"]: button["value"]} if "name" in button else {})
        for name, value in typed.items():
            is_file = isinstance(value, tuple)
            fields["from" if name == "first" else name] = (
                SimpleUploadedFile(*value) if is_file else value
            )
        response = self.client.post(form["action"], fields)
        if response.status_code != 302:
            return Page(self.client, response)
        if works:
            work()
        return Page.at(self.client, response["Location"])


def visit(desk, path):
    return Page.at(desk.client, f"/books/{desk.token}/{path}")
