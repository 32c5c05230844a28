/**
 * The names of CMU NESL's library that have no definition here: streams, files, processes and
 * windows. A program may mention them, at any type, as long as no statement can reach one.
 */

const NAMES: ReadonlySet<string> = new Set(
  `stream stdin stdout stderr nullstr open_in_file open_out_file open_append_file close_file
   write_char write_string read_char read_string read_line read_word write_object read_object
   read_int_seq read_float_seq open_check read_check write_check close_check

   read_string_from_file write_string_to_file append_string_to_file read_int_seq_from_file
   read_float_seq_from_file write_object_to_file read_object_from_file grep

   spawn shell_command get_environment_variable user display nesl_path start_timer stop_timer

   window make_window make_ps_window text_window default_window clear_window close_window
   kill_window draw_points draw_lines draw_segments draw_string draw_strings get_mouse_info get_keys
   key_char read_plot_line text_to_window bound_box bounding_box scale_box make_scale_box
   scale_point scale_size unscale_point unscale_size scale_and_clip_segment`.split(/\s+/),
);

export function isUnsupported(name: string): boolean {
  return NAMES.has(name) || name.startsWith("w_") || name.startsWith("xps_");
}

export const UNSUPPORTED_TYPES: readonly string[] = ["window", "w_window", "w_box"];
