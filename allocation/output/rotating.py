"""The snippet that is pasted once, and shows the banner for this page view or for today."""

import json

from allocation.options import Publishing
from allocation.output.result import Result
from allocation.output.snippets import IMAGE_STYLE, beside, box_style, doubled, for_slot, responsive

_NUMBER = "\0"
# Editors mangle line breaks, “&” and “<” in a script, so it has none. It runs while the page is
# parsed and gives the picture its size, so that nothing shifts.
_SCRIPT = """(function(p){
 var now=new Date,today=now.getFullYear()*1e4+(now.getMonth()+1)*100+now.getDate();
 var n=p.days?p.days.findIndex(function(day){return day>today})
  :1+Math.floor(Math.random()*p.slots.length);
 if(1>n)return;
 function add(parent,tag,style,facts){
  var node=parent.appendChild(Object.assign(document.createElement(tag),facts));
  node.style.cssText=style;return node}
 function share(part,whole){return 100*part/whole+"%;"}
 var box=add(document.createDocumentFragment(),"div",p.box);
 add(box,"img",p.style,{alt:"Advertisements",width:p.width,height:p.height,
  srcset:p.srcset.join(n),src:p.src.join(n)});
 p.slots[n-1].forEach(function(at){var ad=p.ads[at[0]];
  add(box,"a","position:absolute;left:"+share(at[1],p.width)+"top:"+share(at[2],p.height)
  +"width:"+share(ad[0],p.width)+"height:"+share(ad[1],p.height),
  {href:ad[2],title:ad[4],rel:"sponsored noopener",target:p.target})
  .setAttribute("aria-label",ad[3])});
 document.currentScript.before(box)})"""


def rotating(result: Result, publishing: Publishing) -> str:
    linked = [ad for ad in result.booked if ad.url]
    indexes = {ad.id: index for index, ad in enumerate(linked)}
    address = beside(publishing.image_url, f"-{_NUMBER}")
    plan: dict[str, object] = {
        "width": result.width,
        "height": result.height,
        "src": address.split(_NUMBER),
        "srcset": f"{doubled(address)} 2x".split(_NUMBER) if result.density == 2 else [],
        "target": "_blank" if publishing.new_tab else "",
        "box": box_style(result),
        "style": IMAGE_STYLE,
        "ads": [(ad.width, ad.height, ad.url, ad.alt, ad.name) for ad in linked],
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
    data = json.dumps(plan, separators=(",", ":")).replace("<", r"\u003c").replace("&", r"\u0026")
    script = f"<script>{''.join(map(str.strip, _SCRIPT.splitlines()))}({data})</script>"
    if result.spans:
        return f"{script}\n"
    first = responsive(result.of_slot(1), for_slot(publishing, 1)).rstrip()
    return f"{script}<noscript>{first}</noscript>\n"
