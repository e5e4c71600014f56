"""What the backend answers with."""

import json
import random
import string

PAGE_SIZE = 50_000


def document(size: int) -> str:
    """A login step's answer of about `size` bytes, most of them in small members that a parser must walk."""
    entries = [{"id": n, "name": f"entry {n:05}", "active": True} for n in range(10_000, 10_000 + (size - 100) // 48)]
    attributes = {"entries": entries, "nextAuthStep": "PASSWORD_REQUIRED"}
    return json.dumps({"data": {"type": "authentication.session", "attributes": attributes}}, separators=(",", ":"))


def page() -> str:
    """A shop's listing, with a search form and no password input. It is the same on every run.

    Its text is varied enough to compress as real pages do, to about a fifth.
    """
    chance = random.Random(1)
    vocabulary = ["".join(chance.choices(string.ascii_lowercase, k=chance.randint(2, 10))) for _ in range(600)]
    weights = [1 / rank for rank in range(1, len(vocabulary) + 1)]

    def words(count: int, separator: str = " ") -> str:
        return separator.join(chance.choices(vocabulary, weights, k=count))

    def card() -> str:
        number, path = chance.randrange(10**6), words(3, "-")
        return f"""
      <article class="card card--{words(1)}" data-id="{number}">
        <a href="/products/{path}?ref=list&amp;id={number}"><img src="/media/{number}.webp" alt="{words(3)}"
          width="320" height="240" loading="lazy"></a>
        <h2 class="card__title"><a href="/products/{path}">{words(4)}</a></h2>
        <p>{words(18)} <em>{words(2)}</em> {words(14)}&nbsp;&hellip;</p>
        <ul class="tags"><li>{words(1)}</li><li>{words(1)}</li><li><span>{number % 500}.90 €</span></li></ul>
        <button type="button" class="button" aria-label="{words(2)}"><svg viewBox="0 0 24 24"><use href="#cart"/></svg></button>
      </article>"""

    styles = "\n".join(f"    .{words(2, '-')} > a {{ margin: {n}px; color: #{n * 99991:06x} }}" for n in range(25))
    links = "\n".join(f'      <li class="nav__item"><a href="/{words(2, "/")}">{words(2)}</a></li>' for _ in range(25))
    state = json.dumps({words(2, "_"): words(4) for _ in range(30)})
    start = f"""<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <meta name="description" content="{words(20)}">
  <title>{words(5)}</title>
  <link rel="stylesheet" href="/static/site.css">
  <style>\n{styles}\n  </style>
  <script src="/static/site.js" defer></script>
</head>
<body>
  <!-- {words(6)} -->
  <header>
    <nav><ul>\n{links}\n    </ul></nav>
    <form action="/search" method="get" role="search">
      <input type="search" name="q" placeholder="{words(2)}"><button>{words(1)}</button>
    </form>
  </header>
  <main>"""
    end = f"""
  </main>
  <footer><p>{words(30)}</p></footer>
  <script>window.state = {state}; for (let i = 0; i < 3; i++) console.log("<b>" + i);</script>
</body>
</html>
"""
    while len(start) + len(end) < PAGE_SIZE:
        start += card()
    return start + end
