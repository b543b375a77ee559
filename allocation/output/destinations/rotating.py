"""The snippet that is pasted once, and shows the banner for this page view or for today."""

import json
import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta, tzinfo

from allocation.output import names
from allocation.output.destinations.publication import PICTURE_TEXT, Publication
from allocation.output.destinations.website import (
    FOCUS_STYLE,
    IMAGE_STYLE,
    box_style,
    in_srcset,
    responsive,
)

_SLOT_PLACEHOLDER = "\0"  # stands for the slot's number in an address, which the script fills in
_UNSAFE = re.compile("[<>&]|(?<=-)-")
# Editors mangle line breaks, “&” and “<” in a script, so it has none. Nor has it “>” or “--”, which
# would end the comment around it. It runs while the page is parsed and gives the picture its size,
# so that nothing shifts.
_SCRIPT = """(function(p){
 var now=new Date,today=p.exact?now/1e3:now.getFullYear()*1e4+(now.getMonth()+1)*100+now.getDate();
 var n=p.days?p.days.findIndex(function(day){return Math.sign(day-today)==1})
  :1+Math.floor(Math.random()*p.slots.length);
 if(Math.sign(n)!=1)return;
 function add(parent,tag,style,facts){
  var node=parent.appendChild(Object.assign(document.createElement(tag),facts));
  node.style.cssText=style;return node}
 function share(part,whole){return 100*part/whole+"%;"}
 var box=add(document.createDocumentFragment(),"div",p.box);
 add(box,"img",p.style,{alt:p.alt,width:p.width,height:p.height,
  srcset:p.light[n]?"":p.srcset.join(n),src:p.light[n]||p.src.join(n)});
 p.slots[n-1].forEach(function(at){var ad=p.ads[at[0]];
  add(box,"a","position:absolute;left:"+share(at[1],p.width)+"top:"+share(at[2],p.height)
  +"width:"+share(ad[0],p.width)+"height:"+share(ad[1],p.height)+p.focus,
  {href:ad[2],title:ad[4],rel:"sponsored noopener",target:p.target})
  .setAttribute("aria-label",ad[3])});
 document.currentScript.before(box)})"""


def rotating(banner: Publication) -> str:
    """Write rotating.html: a script that holds all slots of a plan and shows one of them.

    A calendar shows today's slot, and nothing outside its dates. Banners that take turns are picked
    at random, and without JavaScript the first is shown.
    """
    result = banner.result
    links = [banner.link(ad) for ad in result.booked if ad.url]
    indexes = {link.ad.id: index for index, link in enumerate(links)}
    each_slot = [replace(banner, slot=slot.number) for slot in result.slots]
    still, doubled = (
        banner.address(f"banner-{_SLOT_PLACEHOLDER}{end}") for end in (names.STILL, names.DOUBLED)
    )
    plan: dict[str, object] = {
        "width": result.width,
        "height": result.height,
        "alt": PICTURE_TEXT,
        "src": still.split(_SLOT_PLACEHOLDER),
        "srcset": f"{in_srcset(doubled)} 2x".split(_SLOT_PLACEHOLDER)
        if result.density == 2
        else [],
        "light": {
            one.slot: one.address(one.shown) for one in each_slot if _is_changed_by_lighter(one)
        },
        "target": "_blank" if banner.options.new_tab else "",
        "box": box_style(result.width),
        "style": IMAGE_STYLE,
        "focus": FOCUS_STYLE,
        "ads": [
            (link.ad.width, link.ad.height, link.url, link.ad.alt, link.name) for link in links
        ],
        "slots": [
            [(indexes[ad.id], ad.x, ad.y) for ad in slot.placements if ad.url]
            for slot in result.slots
        ],
    }
    if result.spans:
        days = [*(span.first for span in result.spans), result.spans[-1].last + timedelta(1)]
        plan["days"] = [_as_number(day, result.zone) for day in days]
        plan |= {"exact": True} if result.zone else {}
    data = _UNSAFE.sub(_escaped, json.dumps(plan, separators=(",", ":")))
    code = "".join(map(str.strip, _SCRIPT.splitlines()))
    # WordPress strips the script tags of an Author's post. What stays is then an HTML comment.
    script = f"<script><!--\n{code}({data})//--></script>"
    if result.spans:
        return f"{script}\n"
    first = responsive(each_slot[0]).rstrip()
    return f"{script}<noscript>{first}</noscript>\n"


def _as_number(day: date, zone: tzinfo | None) -> int:
    """Return the start of a day as the script compares it.

    In a time zone, that is its Unix time. Otherwise each visitor's own date counts, and 4 January
    2027 is 20270104.
    """
    return int(datetime.combine(day, time.min, zone).timestamp() if zone else f"{day:%Y%m%d}")


def _escaped(found: re.Match[str]) -> str:
    """Return the matched character as a JSON escape."""
    return f"\\u{ord(found[0]):04x}"


def _is_changed_by_lighter(banner: Publication) -> bool:
    """Whether `lighter` replaces this slot's PNG, or leaves out its double-density picture."""
    doubled = names.DOUBLED
    return banner.shown != banner.still or banner.extra(doubled) != banner.picture(doubled)
