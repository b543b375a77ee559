"""A publisher who uses the site's pages, as a browser without JavaScript does."""

from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.books.desk import work


class Page(HTMLParser):
    """A page's text, links and forms. Each form has the fields that a browser would send."""

    def __init__(self, client, response):
        super().__init__()
        self.client, self.content = client, response.content
        self.html = response.content.decode()
        self.status, self.address = response.status_code, response.wsgi_request.get_full_path()
        self.forms, self.buttons, self.links, self.images = [], {}, {}, []
        self.labelled = {}  # the name of each control that has an aria-label or a label
        self._words, self._open, self._select = [], {}, None
        self.feed(self.html)
        self.text = " ".join(" ".join(self._words).split())

    @classmethod
    def at(cls, client, address):
        return cls(client, client.get(address))

    def handle_starttag(self, tag, attributes):
        has = self._open = dict(attributes) | {"tag": tag}
        if "aria-label" in has and "name" in has:
            self.labelled[has["aria-label"]] = has["name"]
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
                self.forms[-1]["fields"][has["name"]] = has.get("value", "on" * is_a_choice) or ""

    def handle_endtag(self, tag):
        self._open = {}

    def handle_data(self, data):
        self._words.append(data)
        if self._open.get("tag") == "a":
            self.links[data] = self._open["href"]
        elif self._open.get("tag") == "label" and self._open.get("for", "").startswith("role-"):
            self.labelled[data] = self._open["for"]
        elif self._open.get("tag") == "button":
            self.buttons[data] = len(self.forms) - 1, self._open

    def fields(self, label):
        return self.form_of(label)["fields"]

    def value(self, label):
        return self.forms[-1]["fields"].get(self.labelled[label])

    def form_of(self, label):
        index, button = self.buttons[label]
        owners = [form for form in self.forms if form.get("id", "") == button.get("form")]
        return owners[0] if owners else self.forms[index]

    def follow(self, label):
        return Page.at(self.client, self.links[label])

    def press(self, label, by_label=(), works=True, **typed):
        """`first` stands for “from”, and a pair of a name and bytes is a file."""
        form, button = self.form_of(label), self.buttons[label][1]
        typed |= {self.labelled[text]: value for text, value in dict(by_label).items()}
        fields = form["fields"] | ({button["name"]: button["value"]} if "name" in button else {})
        for name, value in typed.items():
            is_file = isinstance(value, tuple)
            fields["from" if name == "first" else name] = (
                SimpleUploadedFile(*value) if is_file else value
            )
        response = self.client.post(button.get("formaction") or form["action"], fields)
        if response.status_code != 302:
            return Page(self.client, response)
        if works:
            work()
        return Page.at(self.client, response["Location"])


def visit(desk, path):
    return Page.at(desk.client, f"/books/{desk.token}/{path}")
