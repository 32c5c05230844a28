/**
 * The names of CMU NESL's library that have no definition here: windows and plotting. A program may
 * mention them, at any type; evaluating one is a run-time error.
 */

const NAMES: ReadonlySet<string> = new Set(
  `window make_window make_ps_window text_window default_window clear_window close_window
   kill_window draw_points draw_lines draw_segments draw_string draw_strings get_mouse_info get_keys
   key_char read_plot_line text_to_window bound_box bounding_box scale_box make_scale_box
   scale_point scale_size unscale_point unscale_size scale_and_clip_segment`.split(/\s+/),
);

export function isUnsupported(name: string): boolean {
  return NAMES.has(name) || name.startsWith("w_") || name.startsWith("xps_");
}

export const UNSUPPORTED_TYPES: readonly string[] = ["window", "w_window", "w_box"];
