/**
 * The names of CMU NESL's library that have no definition here: its low-level X11 layer. A program
 * may mention them, at any type; evaluating one is a run-time error.
 */

const NAMES: ReadonlySet<string> = new Set(
  `make_ps_window text_window default_window get_mouse_info get_keys key_char read_plot_line
   text_to_window make_scale_box scale_point scale_size unscale_point unscale_size
   scale_and_clip_segment`.split(/\s+/),
);

/** For a name that the library lacks. */
export function isUnsupported(name: string): boolean {
  return NAMES.has(name) || name.startsWith("w_") || name.startsWith("xps_");
}
