"""HotCRP's, EasyChair's and CMT's downloads in, assignments out.

`importer` turns downloads into a venue folder, and `uploads` turns a result into the file that
goes back. `hotcrp`, `easychair` and `cmt` each know one platform's files. `downloads` finds and
recognises those, `conference` joins their rows to the `papers` and the `committee`. `origin` is
what the folder remembers of its platform. `hotcrp_site` pulls and pushes through HotCRP's API.
"""

from cobra_matcher.platforms.cmt import CMT
from cobra_matcher.platforms.easychair import EASYCHAIR
from cobra_matcher.platforms.hotcrp import HOTCRP

PLATFORMS = {platform.name: platform for platform in (HOTCRP, EASYCHAIR, CMT)}
