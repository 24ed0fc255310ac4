/** A bar chart, as SVG, of panels that each hold [name, multiple of the floor] pairs. */
export function barChart(panels) {
  const [label, scale, row, width] = [90, 70, 22, 400];
  const height = 50 + row * Math.max(...panels.map(({ bars }) => bars.length));
  const draw = ({ title, bars }, panel) => {
    const shapes = bars
      .toSorted((a, b) => a[1] - b[1])
      .map(([name, ratio], index) => {
        const y = 36 + index * row;
        const length = Math.round(ratio * scale);
        return `<text x="${label - 8}" y="${y + 13}" text-anchor="end">${name}</text>
<rect x="${label}" y="${y}" width="${length}" height="16" fill="${name === "bootline" ? "#0b7a55" : "#9aa4ad"}"/>
<text x="${label + length + 6}" y="${y + 13}">${ratio.toFixed(2)}×</text>`;
      });
    return `<g transform="translate(${panel * width})">
<text x="${label}" y="22" font-weight="bold">${title}</text>
${shapes.join("\n")}
<path d="M${label + scale} 30V${height - 12}" stroke="#222" stroke-dasharray="3"/>
</g>`;
  };
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${panels.length * width}" height="${height}" font-family="sans-serif" font-size="13" fill="#222">
<title>Time to run a light command, as a multiple of the floor (the dashed line)</title>
<rect width="100%" height="100%" fill="#fff"/>
${panels.map(draw).join("\n")}
</svg>
`;
}
