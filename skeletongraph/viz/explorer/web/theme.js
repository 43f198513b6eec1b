// Light or dark, as the notebook is. Each marks its theme in its own way, but all colour their text.

function hasLightText(element) {
  const [red, green, blue] = getComputedStyle(element).color.match(/[\d.]+/g) ?? [];
  return (Number(red) + Number(green) + Number(blue)) / 3 > 128;
}

// Returns a function that stops following.
export function followTheme(element, explorer) {
  const update = () => explorer.setDark(hasLightText(element));
  const onTheme = new MutationObserver(update);
  onTheme.observe(document.documentElement, { attributes: true });
  onTheme.observe(document.body, { attributes: true });
  const onShowing = new ResizeObserver(update); // an element has no colour until it is shown
  onShowing.observe(element);
  return () => {
    onTheme.disconnect();
    onShowing.disconnect();
  };
}
