/* style.c
 * The report's style sheet, for a screen and for paper. Colour is never the only sign of anything.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/report/parts.h"

const char report_style[] =
    ":root{--ink:#1c2430;--quiet:#5a6675;--line:#d8dee6;--pale:#f4f6f9;--blue:#1f5fa8;--green:#1c7a45;"
    "--red:#b3261e;--amber:#9a5b00}\n"
    "*{box-sizing:border-box;print-color-adjust:exact;-webkit-print-color-adjust:exact}\n"
    "body{margin:0 auto;padding:28px 32px 48px;max-width:1160px;color:var(--ink);background:#fff;"
    "font:15px/1.45 system-ui,'Segoe UI',Roboto,'Helvetica Neue',Arial,sans-serif;overflow-wrap:anywhere}\n"
    "h1{font-size:26px;margin:0}h3{font-size:16px;margin:18px 0 6px}p{margin:6px 0}\n"
    "h2{font-size:20px;margin:30px 0 10px;padding-bottom:4px;border-bottom:2px solid var(--line)}\n"
    "h2,h3{break-after:avoid}tr,svg,figure,.verdict{break-inside:avoid}\n"
    "code{font:12.5px "
    "ui-monospace,Consolas,monospace}.quiet{color:var(--quiet)}small{display:block;color:var(--quiet)}\n"
    ".verdict{margin:14px 0;padding:12px 16px;font-size:17px;border-left:6px solid var(--green);background:#eaf6ee}\n"
    ".verdict.failed{border-color:var(--red);background:#fcedeb}\n"
    ".verdict.unchecked{border-color:var(--amber);background:#fff5e0}\n"
    "table{width:100%;border-collapse:collapse;margin:8px 0 12px;font-size:13.5px}\n"
    "th,td{padding:5px 8px;text-align:left;vertical-align:top;border-bottom:1px solid var(--line)}\n"
    "th{background:var(--pale);color:var(--quiet);font-weight:600;overflow-wrap:normal}\n"
    ".number{text-align:right;font-variant-numeric:tabular-nums}td.number,.whole{white-space:nowrap}\n"
    ".headend,.source,.state{min-width:7em}.from,.to{min-width:11em}.faults{table-layout:fixed}\n"
    ".loss,.error,.failed b{color:var(--red);font-weight:600}.warning,.unchecked "
    "b{color:var(--amber);font-weight:600}\n"
    ".passed b,.met{color:var(--green);font-weight:600}\n"
    ".card{margin:14px 0;padding:0 16px 6px;border:1px solid var(--line);border-radius:6px}.card h3{margin-top:12px}\n"
    ".plots{display:flex;gap:16px}figure{flex:1;margin:4px 0;min-width:0;max-width:50%}\n"
    "figcaption{font-size:13.5px;font-weight:600}\n"
    "svg{display:block;width:100%;height:auto;font-size:13px}svg text{fill:var(--ink)}\n"
    "svg .tick,svg .unit{fill:var(--quiet);font-size:12px}.axis{stroke:var(--quiet);fill:none}.grid{stroke:#e8ecf1}\n"
    ".box{fill:var(--pale);stroke:var(--quiet)}.edge{stroke:var(--blue);stroke-width:1.5;fill:none}\n"
    ".edge.slowest{stroke:#d98300;stroke-width:4}.arrow{fill:var(--quiet)}\n"
    "svg .label{paint-order:stroke;stroke:#fff;stroke-width:5px;stroke-linejoin:round}\n"
    "svg .lost,svg .finding{fill:var(--red)}svg .slow{fill:var(--amber);font-weight:600}svg .on{fill:var(--green)}\n"
    "svg .unknown,svg .off,svg .bare{fill:#aeb7c2}svg .standby{fill:#a9d3b9}svg .packets,svg .dot{fill:var(--blue)}\n"
    ".curve{stroke:var(--blue);stroke-width:1.5;fill:none}.pin{fill:#fff;stroke:var(--ink)}\n"
    ".settings{columns:3;font-size:13px;padding:0;list-style:none}\n"
    "@page{margin:14mm}@media print{body{padding:0;font-size:11px}table,figcaption,.settings{font-size:9.5px}"
    "code{font-size:8.5px}th,td{padding:3px 5px}.verdict{font-size:13px}h2{font-size:16px}h3{font-size:12.5px}"
    ".card{break-inside:avoid}}\n";
