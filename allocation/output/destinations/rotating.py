"""The snippet that is pasted once, and shows the banner for this page view or for today."""

import json
import re
from dataclasses import replace

from allocation.output import names
from allocation.output.destinations.publication import PICTURE_TEXT, Publication
from allocation.output.destinations.website import (
    FOCUS_STYLE,
    IMAGE_STYLE,
    box_style,
    in_srcset,
    responsive,
)

_NUMBER = "\0"
_UNSAFE = re.compile("[<>&]|(?<=-)-")
# Editors mangle line breaks, “&” and “<” in a script, so it has none. Nor has it “>” or “--”, which
# would end the comment around it. It runs while the page is parsed and gives the picture its size,
# so that nothing shifts.
_SCRIPT = """(function(p){
 var now=new Date,today=now.getFullYear()*1e4+(now.getMonth()+1)*100+now.getDate();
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
    result = banner.result
    links = [banner.link(ad) for ad in result.booked if ad.url]
    indexes = {link.ad.id: index for index, link in enumerate(links)}
    each_slot = [replace(banner, slot=slot.number) for slot in result.slots]
    still, doubled = (
        banner.address(f"banner-{_NUMBER}{end}") for end in (names.STILL, names.DOUBLED)
    )
    plan: dict[str, object] = {
        "width": result.width,
        "height": result.height,
        "alt": PICTURE_TEXT,
        "src": still.split(_NUMBER),
        "srcset": f"{in_srcset(doubled)} 2x".split(_NUMBER) if result.density == 2 else [],
        "light": {one.slot: one.address(one.shown) for one in each_slot if _is_lightened(one)},
        "target": "_blank" if banner.options.new_tab else "",
        "box": box_style(result),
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
    if result.spans:  # each slot's first day, and a number just past the last day of all
        days = [
            int(f"{day:%Y%m%d}")
            for day in (*(span.first for span in result.spans), result.spans[-1].last)
        ]
        plan["days"] = [*days[:-1], days[-1] + 1]
    data = _UNSAFE.sub(_escaped, json.dumps(plan, separators=(",", ":")))
    code = "".join(map(str.strip, _SCRIPT.splitlines()))
    # WordPress strips the script tags of an Author's post. What stays is then an HTML comment.
    script = f"<script><!--\n{code}({data})//--></script>"
    if result.spans:
        return f"{script}\n"
    first = responsive(each_slot[0]).rstrip()
    return f"{script}<noscript>{first}</noscript>\n"


def _escaped(found: re.Match[str]) -> str:
    return f"\\u{ord(found[0]):04x}"


def _is_lightened(banner: Publication) -> bool:
    doubled = names.DOUBLED
    return banner.shown != banner.still or banner.extra(doubled) != banner.picture(doubled)
