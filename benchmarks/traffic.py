"""Heavy uploads, searches and stalled clients, many at once, against a real `serve` on loopback.

python -m benchmarks.traffic
"""

import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import requests
from PIL import Image

from benchmarks.homepage import homepage_files
from benchmarks.stages import peak_memory
from tests.support.files import encoded, png, zipped
from tests.support.servers import serving
from tests.support.slow_clients import stalled_upload, until_closed

MEGABYTE = 2**20
MOST_MEGABYTES, MOST_PAGE_SECONDS, STALL_SECONDS = 1430, 1, 30  # 1,430 MB is 1.5 GB


def at_once(count, task):
    started = time.monotonic()
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(task, range(count))), time.monotonic() - started


def heavy_uploads(site):
    photo = Image.radial_gradient("L").resize((6000, 4000)).convert("RGB")
    pictures = {f"{n}.webp": encoded(photo, "WEBP", lossless=n == 1, method=0) for n in (0, 1)}
    prices = b"1;0.webp;5;https://a.example/\n2;1.webp;5;https://b.example/"
    files = prices, zipped(pictures)
    with peak_memory(site.service) as samples:
        jobs, took = at_once(12, lambda _: site.wait(site.submit(files), seconds=300))
    done, peak = sum(job["status"] == "done" for job in jobs), max(samples) / MEGABYTE
    print(f"12 uploads of two 24-megapixel WebPs: {done} done in {took:.1f} s, peak {peak:.0f} MB")
    return done == 12 and peak < MOST_MEGABYTES


def searches(site):
    rows = (f"{id};a.png;{id % 97 + 1};https://ad{id}.example/" for id in range(1, 50_001))
    location = site.submit(("\n".join(rows).encode(), zipped({"a.png": png()})), algorithm="grasp")
    page = location.replace("/api/allocations", "/results")
    while requests.get(f"{page}/status").status_code != 204:  # the API would load the result
        time.sleep(0.2)
    for state in ("first", "later"):
        with peak_memory(site.service) as samples:
            time.sleep(0.3)
            tables, took = at_once(8, lambda n: requests.get(f"{page}/table?q=ad{n + 1}7").text)
        assert all("of 1,111" in table for table in tables[:4])
        more = (max(samples) - samples[0]) / MEGABYTE
        print(f"8 {state} searches in 50,000 ads: {took:.2f} s, {more:.0f} MB more")


def typing(site):
    with requests.Session() as browser:
        fields = dict(re.findall(r'name="(csrf\w+)" value="(.*?)"', browser.get(site.url).text))
        first = browser.post(site.url, fields, files={"images": ("a.zip", homepage_files()[1])})
        check = f"{first.url}/check?page="
        turns = [browser.post(f"{check}{n + 1}", fields | {"revision": n}) for n in range(1, 11)]
        loose = [("images", (f"{n}.png", png(colour=(n % 256, n // 256, 0)))) for n in range(5003)]
        many, too_many = (browser.post(site.url, fields, files=f) for f in (loose[:2000], loose))
    assert all(f"{40 * n + 40} of 3,305" in turn.text for n, turn in enumerate(turns, 1))
    opening, turn = seconds_of(first), max(map(seconds_of, turns))
    print(f"A table of 3,305 rows: opens in {opening:.2f} s, the slowest of ten pages {turn:.2f} s")
    for count, answer in ((2000, many), (5003, too_many)):
        print(f"{count} loose files: {answer.status_code} in {seconds_of(answer):.1f} s")


def seconds_of(response):
    """The time of a request together with the redirects that led to its response."""
    return sum(each.elapsed.total_seconds() for each in (*response.history, response))


def stalled_uploads(site):
    started, clients = time.monotonic(), [stalled_upload(site) for _ in range(100)]
    slowest = max(requests.get(site.url, timeout=60).elapsed.total_seconds() for _ in range(50))
    answers = {until_closed(client)[9:12] for client in clients}
    took = time.monotonic() - started
    print(f"100 stalled uploads: slowest of 50 pages {slowest:.2f} s; dropped after {took:.1f} s")
    return slowest < MOST_PAGE_SECONDS and answers == {b"408"} and took < 1.1 * STALL_SECONDS


def main():
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as site:
        met = [heavy_uploads(site), stalled_uploads(site)]
        searches(site)
        typing(site)
    sys.exit(0 if all(met) else "A target was missed.")


if __name__ == "__main__":
    main()
