-- The site's people are in up_users; the people of the admin panel are in admin_users. Ana is only in the first.
create table strapi_migrations (id integer not null primary key autoincrement, name varchar(255), time datetime);
create table admin_users (
  id integer not null primary key autoincrement, firstname varchar(255), lastname varchar(255), username varchar(255), email varchar(255),
  password varchar(255), reset_password_token varchar(255), registration_token varchar(255), is_active boolean, blocked boolean,
  prefered_language varchar(255), created_at datetime, updated_at datetime,
  created_by_id integer references admin_users (id) on delete set null, updated_by_id integer references admin_users (id) on delete set null);
create table up_users (
  id integer not null primary key autoincrement, username varchar(255), email varchar(255), provider varchar(255), password varchar(255),
  reset_password_token varchar(255), confirmation_token varchar(255), confirmed boolean, blocked boolean, created_at datetime, updated_at datetime,
  created_by_id integer references admin_users (id) on delete set null, updated_by_id integer references admin_users (id) on delete set null);
create table up_roles (
  id integer not null primary key autoincrement, name varchar(255), description varchar(255), type varchar(255), created_at datetime, updated_at datetime,
  created_by_id integer references admin_users (id) on delete set null, updated_by_id integer references admin_users (id) on delete set null);
create table up_users_role_links (
  id integer not null primary key autoincrement, user_id integer references up_users (id) on delete cascade,
  role_id integer references up_roles (id) on delete cascade, user_order float);
create table strapi_api_tokens (
  id integer not null primary key autoincrement, name varchar(255), description varchar(255), type varchar(255), access_key varchar(255),
  last_used_at datetime, expires_at datetime, lifespan bigint, created_at datetime, updated_at datetime,
  created_by_id integer references admin_users (id) on delete set null, updated_by_id integer references admin_users (id) on delete set null);

insert into admin_users (firstname, email, password, reset_password_token, is_active, blocked, created_at, updated_at) values
  ('Gus', 'gus@example.com', '$2a$10$PR9nFvgqhRSh3bq1i32y1.iyJPGgf/igKhpGY3DwB1TZs3/Upego2', '88fbed3b5c691b119e00e9fc969f106bc5172ce0', 1, 0, 1767600000000, 1767600000000);
insert into up_users (username, email, provider, password, reset_password_token, confirmed, blocked) values
  ('ana', 'ana@example.com', 'local', '$2a$10$PrTo.LxhSgZZqiPSo1dTmO55wdkIQ6eBwEeb7pzYAb7UvIsG.Vjqe', '05633d486cabc542c636bb85e6d4ca33d004785fa20d86c87504128d080cb5286399ba91e1a6d39c1a00e6cf57aca2dabd7c7f06f34915b7eaddf7dda086de83', 1, 0),
  ('ben', 'ben@example.com', 'local', '$2a$10$M9GoHU4ll7vIArScNLbsu.T8rknp3BASoXxNt1YvO5qhzJupiX226', '00a238559822270fba9577ea6281015166dee6064ef54aa30ba5cc627a92bc346cac0eefc60edcf1c9b456923850bb2884444f1caccfa253ee9d6ba94e31bfb9', 1, 0),
  ('cleo', 'cleo@example.com', 'local', '$2a$10$Uyn34hFwbplMotn7SJNaque4jdpU9OfDyZHDNP12KTVNwQHW26e.6', null, 1, 1),
  ('dev', 'dev@example.com', 'github', null, null, 1, 0);
update up_users set created_at = 1767600000000, updated_at = 1767600000000;
insert into up_roles (name, type) values ('Authenticated', 'authenticated'), ('Public', 'public');
insert into up_users_role_links (user_id, role_id, user_order) select id, 1, id from up_users;
insert into strapi_api_tokens (name, type, access_key, created_by_id) values ('Front end', 'read-only', '3139cb1d9fbecfaf2d8805cbb9fc84250ef4fc60708f350772e122c9c446e919d14f6b100d54be25f8cccd8b3a68dee61c6c33e5b820dd5cf2356216b8237614', 1);
