"""One person's browser tab, in Chinese, on Django's test client. An error on a page fails the test."""

from urllib.parse import urlencode, urljoin

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from lxml import html

ERRORS = (
    "//*[contains(@class, 'notice error') or @class='fault' and ancestor::form]"
    "[normalize-space()][not(ancestor-or-self::*[@hidden])]"
)


class PageError(AssertionError):
    pass


def words(element):
    return " ".join(element.text_content().split())


class Tab:
    def __init__(self, user=None):
        self.client, self.url = Client(headers={"accept-language": "zh-CN"}), "/"
        if user:
            self.client.force_login(user)

    @property
    def text(self):
        return words(self.main)

    def _show(self, response):
        while response.status_code == 302:
            self.url = urljoin(self.url, response.url)
            response = self.client.get(self.url)
        self.main, self.files = html.fromstring(response.text).find(".//main"), {}
        assert response.status_code == 200, f"{self.url}: {self.text}"
        if errors := self.main.xpath(ERRORS):
            raise PageError(f"{self.url}: {[words(error) for error in errors]} in {self.text}")
        return self

    def open(self, url):
        self.url = urljoin(self.url, url)
        return self._show(self.client.get(self.url))

    def _named(self, path, name, within=None):
        """Those with exactly this text, or else those that begin with it."""
        found = (self.main if within is None else within).xpath(path)
        names = [(one, one.get("aria-label") or words(one)) for one in found]
        matches = [one for one, text in names if text == name]
        matches = matches or [one for one, text in names if text.startswith(name)]
        assert matches, f"{self.url} has no {name} among {[text for _one, text in names]}: {self.text}"
        return matches

    def links(self):
        return [words(link) for link in self.main.iter("a")]

    def card(self, heading):
        (title,) = (
            one for one in self.main.iter("h2", "h3") if words(one).split(". ")[-1].startswith(heading)
        )
        return title.xpath("ancestor::*[@class='card']")[-1]

    def rows(self, path=".//table"):
        return [[words(cell) for cell in row] for row in self.main.xpath(f"{path}/tbody/tr")]

    def choose(self, name):
        """Follow an item of the open round's menu."""
        return self.follow(name, within=self.main.xpath("//nav//*[@class='open-round']")[0])

    def follow(self, name, within=None, nth=0):
        return self.open(self._named(".//a", name, within)[nth].get("href"))

    def field(self, label, nth=0):
        found = self._named(".//label|.//input[@aria-label]|.//select[@aria-label]", label)[nth]
        if found.get("for"):
            return self.main.get_element_by_id(found.get("for"))
        return found.find(".//input") if found.tag == "label" else found

    def fill(self, values, nth=0):
        for label, value in values.items():
            field = self.field(label, nth)
            if field.tag == "select":
                field.value = self._named(".//option", str(value), field)[0].get("value")
            elif isinstance(value, bool):
                self._check(field, value)
            else:
                field.value = str(value)
        return self

    def _check(self, box, is_on):
        if box.type == "radio":
            for other in self.main.xpath(".//input[@name=$name]", name=box.name):
                other.checked = False
        box.checked = is_on

    def tick(self, *labels):
        return self.fill(dict.fromkeys(labels, True))

    def tick_all(self, name, is_on=True):
        for box in self.main.xpath(".//input[@type='checkbox'][@name=$name]", name=name):
            box.checked = is_on
        return self

    def attach(self, label, name, content):
        self.files[self.field(label).name] = SimpleUploadedFile(name, content)
        return self

    def press(self, name, nth=0, within=None):
        button = self._named(".//button[not(@hidden)]", name, within)[nth]
        form, sent = next(button.iterancestors("form")), {}
        # lxml would leave an empty box out.
        for box in form.xpath(".//input[not(@value)][not(@type='checkbox' or @type='file')]"):
            box.set("value", "")
        # It would send "on" for a radio button whose value is empty.
        empty = {radio.name for radio in form.xpath(".//input[@type='radio'][@checked][@value='']")}
        for key, value in form.form_values():
            sent.setdefault(key, []).append("" if key in empty else value)
        if button.get("name"):
            sent[button.get("name")] = button.get("value", "")
        self.url = urljoin(self.url, button.get("formaction") or form.get("action") or self.url).split("#")[0]
        if form.method == "GET":
            return self.open(f"?{urlencode(sent, doseq=True)}")
        return self._show(self.client.post(self.url, sent | self.files))

    def upload(self, lines, *, keep=()):
        self.attach("文件", "表格.csv", "\n".join(lines).encode()).press("上传并预览")
        if keep:
            self.tick(*keep).press("按这些选项重新预览")
        return self.tick_all("checked").press("确认导入").follow("查看结果")
