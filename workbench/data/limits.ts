/** An analysis reads every channel of its time into memory, which is 1 GiB at this size. */
export const MOST_VALUES_READ = 2 ** 27;
