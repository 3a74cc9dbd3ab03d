// The examples and the lessons of the guide.

export function createLessons(_element, _studio) {}
